"""The addresses that residents are given, and their QR codes."""

import io
from urllib.parse import urlsplit

import segno
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from surveys.models import Batch, Survey


def form_address(request: HttpRequest, survey: Survey, batch: Batch | None = None) -> str:
    path = reverse("public:form", args=[survey.slug])
    return survey.organisation.address_of(request, f"{path}?b={batch.code}" if batch else path)


def is_local(request: HttpRequest, survey: Survey) -> bool:
    """Whether the address would work on this computer alone."""
    host = urlsplit(form_address(request, survey)).hostname or ""
    return host.startswith("127.") or host in ("localhost", "::1") or host.endswith(".localhost")


def qr_response(address: str) -> HttpResponse:
    image = io.BytesIO()
    segno.make_qr(address, error="m").save(image, kind="png", scale=16)
    return HttpResponse(
        image.getvalue(), content_type="image/png", headers={"Cache-Control": "private, no-cache"}
    )
