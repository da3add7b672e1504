"""One ASGI request, from a client who may be slow or gone."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.http import HttpResponse

Receive = Callable[[], Awaitable[dict[str, Any]]]
Send = Callable[[dict[str, Any]], Awaitable[None]]

_PATIENCE_S = 60
_SAFETY = [
    (b"content-security-policy", settings.CONTENT_SECURITY_POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
]


class Connection:
    def __init__(self, scope: dict[str, Any], receive: Receive, send: Send) -> None:
        self.scope, self.body = scope, b""
        self._receive, self._send = receive, send
        self._is_read = self._is_gone = False
        self._recorded: list[dict[str, Any]] | None = None

    def record(self) -> list[dict[str, Any]]:
        """A list that gains each message that is sent from now on."""
        self._recorded = []
        return self._recorded

    async def read_body(self, most: int) -> bool:
        """False if it did not all come, or has more than `most` bytes."""
        parts = bytearray()
        while not self._is_read and len(parts) <= most:
            message = await self.receive()
            if message["type"] != "http.request":
                return False
            parts += message.get("body", b"")
            self._is_read = not message.get("more_body")
        self.body = bytes(parts)
        # Django would take a body sent in chunks for an empty one.
        others = [header for header in self.scope["headers"] if header[0] != b"content-length"]
        self.scope["headers"] = [*others, (b"content-length", b"%d" % len(parts))]
        return len(parts) <= most

    async def receive(self) -> dict[str, Any]:
        if self._is_read:
            return {"type": "http.request", "body": self.body}
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_S):
                return await self._receive()
        return {"type": "http.disconnect"}

    async def send(self, message: dict[str, Any]) -> None:
        """Never fails: the thread that feeds it would wait for ever."""
        if self._recorded is not None:
            self._recorded.append(message)
        if not self._is_gone:
            try:
                async with asyncio.timeout(_PATIENCE_S):
                    await self._send(message)
            except Exception:
                self._is_gone = True

    async def answer(self, response: HttpResponse) -> None:
        """With a response that has not passed through Django's middleware."""
        cookies = [("set-cookie", cookie.OutputString()) for cookie in response.cookies.values()]
        headers = [(name.encode(), value.encode()) for name, value in (*response.items(), *cookies)]
        await self.send(
            {"type": "http.response.start", "status": response.status_code, "headers": headers + _SAFETY}
        )
        await self.send({"type": "http.response.body", "body": response.content})
