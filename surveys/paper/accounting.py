"""What became of each scanned page."""

from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet, Sum

from surveys.models import Scan, ScanPage, Sheet, Survey

State = Sheet.State

OUTCOMES = {
    "read": Q(sheet__state=State.STORED),
    "review": Q(sheet__state=State.REVIEW),
    "rejected": ~Q(rejection="") | Q(sheet__state__in=[State.KNOWN, State.UNUSED, State.REJECTED]),
}


@dataclass(frozen=True)
class Account:
    total: int
    read: int
    review: int
    rejected: int

    @property
    def waiting(self) -> int:
        return self.total - self.read - self.review - self.rejected


def pages_of(scan: Scan) -> QuerySet[ScanPage]:
    return (
        ScanPage.objects.filter(source__scan=scan)
        .select_related("sheet", "source")
        .defer("image", "source__content")
    )


def account_of(scan: Scan) -> Account:
    counts = pages_of(scan).aggregate(**{name: Count("pk", filter=rule) for name, rule in OUTCOMES.items()})
    return Account(scan.sources.aggregate(total=Sum("page_count"))["total"] or 0, **counts)


def review_queue(survey: Survey) -> QuerySet[Sheet]:
    """Without sheets of a scan that is still being read: their other pages may yet come."""
    being_read = ScanPage.objects.filter(
        source__scan__in=survey.scans.exclude(status=Scan.Status.DONE), sheet__isnull=False
    )
    return survey.sheets.filter(state=State.REVIEW).exclude(pk__in=being_read.values("sheet"))
