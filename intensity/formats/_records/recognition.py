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
    head = head_of(source.data)
    for reader in _HEADED_FORMATS:
        if reader.recognises(head):
            return list(reader.read(source.name, to_utf8(source.data)[0].lstrip(b"\n"), stated))
    if peer_at2.is_not_acceleration(head):
        return []
    # Any list of numbers looks like a table, so in a folder one counts only once a unit is stated.
    if named or stated.unit:
        if source.is_workbook:
            from intensity.formats._workbook import read_worksheets

            for text in (sheet.as_text() for sheet in read_worksheets(source) if not sheet.hidden):
                if plain_table.recognises(text[:_HEAD_BYTES]):
                    return plain_table.read(source.name, text, stated)
        elif plain_table.recognises(head):
            return plain_table.read(source.name, to_utf8(source.data)[0], stated)
    if not named:
        return []
    if not source.data.strip():
        raise InputError(Message("The file is empty."))
    raise InputError(Message("This is not an acceleration record in a known format."))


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
