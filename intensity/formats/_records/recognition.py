"""Telling a record's format from its content."""

import codecs

from intensity.errors import InputError, Message
from intensity.formats._encoding import to_utf8
from intensity.formats._records import jma_csv, knet_ascii, knet_csv, peer_at2, plain_table, seismic_binary
from intensity.formats._records.channel import Channel, Stated
from intensity.formats.source import Source

_HEAD_BYTES = 6000
_HEADED_FORMATS = (knet_ascii, knet_csv, jma_csv, peer_at2)


def read_channels(source: Source, stated: Stated, *, named: bool) -> list[Channel]:
    """A file of no known format is an error if it was `named`, and otherwise holds no channels."""
    if seismic_binary.recognises(source.data):
        return seismic_binary.read(source.name, source.data, stated)
    if peer_at2.is_not_acceleration(head_of(source.data)):
        return []
    channels = []
    for text in _sheets(source, named=named) if source.is_workbook else [source]:
        head = head_of(text.data)
        for reader in (*_HEADED_FORMATS, plain_table):
            if reader.recognises(head):
                channels += reader.read(text.name, to_utf8(text.data)[0].lstrip(b"\n"), stated)
                break
    if not source.data.strip() and (named or source.name.lower().endswith(".csv")):
        raise InputError(Message("The file is empty."))
    if named and not channels:
        raise InputError(Message("This is not an acceleration record in a known format."))
    return channels


def _sheets(source: Source, *, named: bool) -> list[Source]:
    from intensity.formats._workbook import read_worksheets

    try:
        sheets = [sheet for sheet in read_worksheets(source) if not sheet.hidden]
    except InputError:
        if named:
            raise
        return []
    return [
        Source(source.name + (f"/{sheet.name}" if len(sheets) > 1 else ""), sheet.as_text())
        for sheet in sheets
    ]


def is_record(source: Source) -> bool:
    """Whether it is in a format that says so itself, as a plain table does not."""
    head = head_of(source.data)
    return seismic_binary.recognises(source.data) or any(
        reader.recognises(head) for reader in _HEADED_FORMATS
    )


def head_of(data: bytes) -> bytes:
    """The start of the file, with its ASCII as ASCII whatever the encoding."""
    head = data[:_HEAD_BYTES]
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", "ignore").encode()
    return head.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip(b"\n")
