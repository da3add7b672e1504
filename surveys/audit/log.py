"""Writing to the audit log. Use cases call it inside their own transactions."""

from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponse

from intensity.errors import Message
from surveys.models import AuditEntry, Organisation, Survey

Kind = AuditEntry.Kind

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


def remember_who_acts(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware, so that no use case can be reached from the web without its author being known."""

    def middleware(request: HttpRequest) -> HttpResponse:
        earlier = _request.set(request)
        try:
            return get_response(request)
        finally:
            _request.reset(earlier)

    return middleware


def acting_username() -> str:
    request = _request.get()
    return request.user.get_username() if request else ""


def record(
    about: Survey | Organisation, event: Message, kind: Kind = Kind.CHANGE, *, username: str = ""
) -> None:
    """With no request and no `username`, the author is blank: the worker or the command line."""
    AuditEntry.objects.create(
        organisation_id=about.organisation_id if isinstance(about, Survey) else about.pk,
        survey_slug=about.slug if isinstance(about, Survey) else "",
        kind=kind,
        username=username or acting_username(),
        event=event.to_dict(),
    )
