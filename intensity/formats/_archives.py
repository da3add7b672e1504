"""Walking through zip, tar and gzip archives a member at a time, within stated limits."""

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from intensity.errors import InputError, Message, Problem
from intensity.formats.source import Source, has_a_vast_index, member_name, member_of

DEEPEST = 4
LARGEST_MEMBER_BYTES = 512 * 2**20
LARGEST_TOTAL_BYTES = 8 * 2**30
MOST_MEMBERS = 50_000

_GZIP = b"\x1f\x8b"
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class OverLimit(InputError):
    """Ends the whole archive, where damage ends only the part that has it."""


def is_archive(data: bytes) -> bool:
    """A workbook is a zip too, but is not one."""
    if not data.startswith(b"PK\x03\x04"):
        return data.startswith(_GZIP) or data[257:262] == b"ustar"
    if has_a_vast_index(data):
        return True
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            return not {"[Content_Types].xml", "mimetype"} & set(zipped.namelist())
    except _DAMAGE:
        return True


@dataclass
class Walk:
    """`wanted` is asked about each member's name, and `advanced` hears what share of the archive is done."""

    wanted: Callable[[str], bool]
    advanced: Callable[[float], None]
    _bytes: int = 0
    _members: int = 0

    def files(self, archive: Source, depth: int = 1) -> Iterator[Source | Problem]:
        """Each file inside, or the problem that ended a damaged archive."""
        if depth > DEEPEST:
            raise OverLimit(
                Problem(Message("Archives are nested more than %(most)s deep.", most=DEEPEST), archive.name)
            )
        raw = io.BytesIO(archive.data)
        members = self._members_of(archive, raw)
        while True:
            try:
                member = next(members, None)
            except OverLimit:
                raise
            except InputError as error:
                yield error.problems[0]
                return
            except _DAMAGE:
                yield Problem(
                    Message("The file is damaged, incomplete or protected by a password."), archive.name
                )
                return
            if member is None:
                return
            if depth == 1:
                self.advanced(raw.tell() / len(archive.data))
            yield from self.files(member, depth + 1) if is_archive(member.data) else [member]

    def _members_of(self, archive: Source, raw: IO[bytes]) -> Iterator[Source]:
        if archive.is_zip:
            if has_a_vast_index(archive.data):
                raise _over_a_limit(archive)
            with zipfile.ZipFile(raw) as zipped:
                # The index gives every size, so too much is refused before any is unpacked.
                files = [info for info in zipped.infolist() if not info.is_dir()]
                for info in [i for i in files if self._takes(archive, member_name(i), i.file_size)]:
                    yield member_of(archive, zipped, info)
            return
        stream = gzip.GzipFile(fileobj=raw) if archive.data.startswith(_GZIP) else raw
        head = stream.read(512)
        stream.seek(0)
        if head[257:262] != b"ustar":
            data = stream.read(LARGEST_MEMBER_BYTES + 1)
            self._takes(archive, "", len(data))
            yield Source(archive.name.removesuffix(".gz"), data)
            return
        with tarfile.open(fileobj=stream, mode="r:", encoding="utf-8", errors="replace") as tar:
            for entry in tar:
                if self._takes(archive, entry.name, entry.size) and entry.isfile():
                    content = tar.extractfile(entry)
                    yield Source(
                        f"{archive.name}/{entry.name.removeprefix('./')}", content.read() if content else b""
                    )
            # A tar cut between members reads as if it were whole, but lacks its closing block.
            stream.seek(tar.offset)
            if stream.read(512) != bytes(512):
                raise EOFError
        # Reading to the end checks gzip's checksum.
        stream.read(2**20)

    def _takes(self, archive: Source, name: str, size: int) -> bool:
        self._bytes += size
        self._members += 1
        if size > LARGEST_MEMBER_BYTES or self._bytes > LARGEST_TOTAL_BYTES or self._members > MOST_MEMBERS:
            raise _over_a_limit(archive)
        return self.wanted(name)


def _over_a_limit(archive: Source) -> OverLimit:
    cause = Message(
        "The archive is over a limit: %(member)s MB a file, %(total)s MB in all, or %(files)s files.",
        member=LARGEST_MEMBER_BYTES // 2**20,
        total=LARGEST_TOTAL_BYTES // 2**20,
        files=MOST_MEMBERS,
    )
    return OverLimit(Problem(cause, archive.name))
