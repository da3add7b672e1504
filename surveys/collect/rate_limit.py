"""The limit on submissions from one address, counted in the database so that every process shares it."""

import math
from datetime import timedelta

from django.conf import settings
from django.db.models import F
from django.utils import timezone
from django.utils.crypto import salted_hmac

from surveys.models import SubmissionWindow

_WINDOW = timedelta(minutes=1)


class TooManySubmissions(Exception):
    def __init__(self, retry_after_s: int) -> None:
        super().__init__(retry_after_s)
        self.retry_after_s = retry_after_s


def count_submission(address: str) -> None:
    """Call inside the submission's transaction: a refusal then undoes it, and a failure is not counted."""
    if not (limit := settings.SUBMISSIONS_PER_MINUTE):
        return
    now = timezone.now()
    client = salted_hmac("submissions", address, algorithm="sha256").hexdigest()[:32]
    with_room = SubmissionWindow.objects.filter(client=client, started_at__gt=now - _WINDOW, count__lt=limit)
    if with_room.update(count=F("count") + 1):
        return
    SubmissionWindow.objects.filter(started_at__lte=now - _WINDOW).delete()
    window, created = SubmissionWindow.objects.get_or_create(
        client=client, defaults={"started_at": now, "count": 1}
    )
    # Another request may have opened this minute's window a moment ago.
    if not created and not with_room.update(count=F("count") + 1):
        raise TooManySubmissions(
            min(max(math.ceil((window.started_at + _WINDOW - now).total_seconds()), 1), 60)
        )
