"""Logs that hold no answer and no place."""

import logging
import re
import traceback
from types import TracebackType

_LINK_SECRET = re.compile(r"(?<=/invitations/)[\w-]+")
# These tell what is wrong with the machine. Any other message may quote the value that was at fault.
_SAFE_TO_QUOTE = ("OperationalError", "PoolTimeout", "OSError", "PermissionError")


class Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None
        return _LINK_SECRET.sub("…", super().format(record))

    def formatException(
        self, ei: tuple[type[BaseException] | None, BaseException | None, TracebackType | None]
    ) -> str:
        name = type(ei[1]).__name__
        if name in _SAFE_TO_QUOTE:
            return f"{name}: {str(ei[1]).partition(chr(10))[0]}"
        return f"Traceback (most recent call last):\n{''.join(traceback.format_tb(ei[2]))}{name}"
