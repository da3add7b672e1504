"""Finding a text file's encoding."""

import codecs
import re

from intensity.errors import InputError, Message, Problem
from intensity.formats._limits import check_rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_JAPANESE = re.compile(r"[\u2010-\u30ff\u4e00-\u9fff\uff01-\uff5e]")
_UNLIKELY = re.compile(r"[\x80-\xa0\ue000-\uf8ff\uff61-\uff9f]")
_MULTIBYTE_RUN = re.compile(rb"[\x80-\xff]{3}")
_SAMPLE_BYTES = 4096


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8 with plain line ends, and the encoding that it had."""
    if not encoding and data.isascii() and b"\x00" not in data and b"\x1b" not in data:
        encoding = "utf-8"
    else:
        encoding = _marked_encoding(data) or encoding or _unmarked_encoding(data)
        data = _decode(data, encoding).removeprefix("\ufeff").encode("utf-8", "replace")
    if b"\x00" in data:
        raise InputError(Message("This is not a text file or a workbook."))
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Ctrl-Z ends files from old Windows tools.
    return data.removesuffix(b"\x1a"), encoding


def text_of_lines(data: bytes, most_lines: int) -> str:
    """For a reader that makes an object of every line."""
    text = to_utf8(data)[0]
    check_rows(text.count(b"\n"), most_lines)
    return text.decode()


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes) -> str:
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 16 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\x00" in sample:
        raise InputError(Message("This is not a text file or a workbook."))
    if data.isascii():
        return "iso2022_jp_ext"
    return _likeliest_encoding(data)


def _likeliest_encoding(data: bytes) -> str:
    """UTF-8, cp932, EUC-JP or cp1252. For damaged text, the one that reads furthest, to locate the fault."""
    japanese: dict[str, int] = {}
    failed_at: dict[str, int] = {}
    for encoding in ("utf-8", "cp932", "euc_jis_2004"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            failed_at[encoding] = error.start
            continue
        if encoding == "utf-8":
            return encoding
        japanese[encoding] = _JAPANESE.subn("", text)[1] - _UNLIKELY.subn("", text)[1]
    # Several whole characters of UTF-8 do not happen by chance: this is UTF-8 with a fault in it.
    if len(_JAPANESE.findall(data[: failed_at["utf-8"]].decode()[:_SAMPLE_BYTES])) > 3:
        return "utf-8"
    if japanese:
        return max(japanese, key=japanese.__getitem__)
    return max(failed_at, key=failed_at.__getitem__) if _MULTIBYTE_RUN.search(data) else "cp1252"


def _decode(data: bytes, encoding: str) -> str:
    try:
        # What people call Shift_JIS is Windows' superset, which alone has ① and 髙.
        if encoding.lower() == "windows-31j" or codecs.lookup(encoding).name == "shift_jis":
            encoding = "cp932"
        b"a".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(Message('"%(name)s" is not a known encoding.', name=encoding)) from None
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = Message("The text is not valid %(encoding)s. Save the file as UTF-8.", encoding=encoding)
        raise InputError(Problem(cause, row=line)) from None
