"""The application that `yuremap serve` runs. It bounds each request's size, and the work in hand.

Residents who answer, the public who read, and staff each have a lane of threads, so that no crowd shuts out
another. A request that finds its lane's queue full is told at once to come back.
"""

import asyncio
import re
from typing import Any
from urllib.parse import quote

from a2wsgi import WSGIMiddleware
from django.conf import settings

from yuremap.wsgi import application as django

# isort: split
from surveys.collect.express import SUBMISSION
from surveys.refusals import busy, too_large
from yuremap._connection import Connection, Receive, Send
from yuremap._express_lane import ExpressLane

_FORM = re.compile(r"/s/[^/]+/(thanks/|districts/)?|/api/v1/surveys/[^/]+/(boundaries|locate)/")
_PUBLIC = re.compile(r"/|/s/.*|/api/v1/surveys/[^/]+/((results|stations)/)?")


class _Lane:
    def __init__(self, threads: int, queue: int, patience_s: float) -> None:
        self._application: Any = WSGIMiddleware(django, workers=threads)  # type: ignore[arg-type]
        self._threads, self._room, self._patience_s = asyncio.Semaphore(threads), threads + queue, patience_s

    async def serve(self, client: Connection) -> bool:
        """False if there was no room, or no thread came free in time."""
        if not self._room:
            return False
        self._room -= 1
        try:
            try:
                await asyncio.wait_for(self._threads.acquire(), self._patience_s)
            except TimeoutError:
                return False
            try:
                await self._application(client.scope, client.receive, client.send)
            finally:
                self._threads.release()
            return True
        finally:
            self._room += 1


_express = ExpressLane()
_answering, _reading, _staff, _files = _Lane(2, 300, 5), _Lane(3, 200, 5), _Lane(6, 50, 60), _Lane(2, 500, 5)
# Each new visitor asks for eight files, which cannot change while the server runs.
_sent_before: dict[tuple[str, bool], list[dict[str, Any]]] = {}


async def application(scope: dict[str, Any], receive: Receive, send: Send) -> None:
    # WSGI spells - and _ alike, so a header with _ could pass for the proxy's.
    scope["headers"] = [(name, value) for name, value in scope["headers"] if b"_" not in name]
    scope["query_string"] = quote(scope["query_string"], safe=bytes(range(33, 127))).encode()
    client, headers, path = Connection(scope, receive, send), dict(scope["headers"]), scope["path"]
    is_submission = scope["method"] == "POST" and SUBMISSION.fullmatch(path)
    lane = _answering if is_submission else _lane_of(path, headers)
    small = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    has_credentials = b"authorization" in headers or b"sessionid=" in headers.get(b"cookie", b"")
    limit = settings.LARGEST_UPLOAD_BYTES if lane is _staff and has_credentials else small
    length = int(headers.get(b"content-length", 0))
    if length > limit:
        await client.answer(too_large(path, limit))
        return
    # A phone on a crowded network sends slowly, and must not hold a thread meanwhile.
    if length <= small and not await client.read_body(small):
        await client.answer(too_large(path, small) if len(client.body) > small else busy(path))
    elif is_submission and (answer := await _express.answer(client)):
        await client.answer(answer)
    elif not await (_serve_file(client, headers) if lane is _files else lane.serve(client)):
        await client.answer(busy(path, client.body if is_submission else b""))


async def _serve_file(client: Connection, headers: dict[bytes, bytes]) -> bool:
    path = client.scope["path"]
    if client.scope["method"] != "GET" or path == "/healthz" or settings.DEBUG or b"range" in headers:
        return await _files.serve(client)
    key = (path, b"gzip" in headers.get(b"accept-encoding", b""))
    if key in _sent_before and b"if-none-match" not in headers:
        for message in _sent_before[key]:
            await client.send(message)
        return True
    sent = client.record()
    if (was_served := await _files.serve(client)) and sent[0]["status"] == 200:
        _sent_before[key] = sent
    return was_served


def _lane_of(path: str, headers: dict[bytes, bytes]) -> _Lane:
    if path.startswith(settings.STATIC_URL) or path == "/healthz":
        return _files
    if b"authorization" in headers:
        return _staff
    return _answering if _FORM.fullmatch(path) else _reading if _PUBLIC.fullmatch(path) else _staff
