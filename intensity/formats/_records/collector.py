"""Gathering files into records: siblings, folders, archives, and what is left incomplete."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from intensity.errors import InputError, Message, Problem, located
from intensity.formats._archives import OverLimit, Walk, is_archive
from intensity.formats._records.channel import Channel, Stated, join
from intensity.formats._records.recognition import read_channels
from intensity.formats.source import Source
from intensity.instrumental import Record

_COMPONENT_SUFFIX = re.compile(r"\.(ns|ew|ud)[12]?")
_RECORD_NAME = re.compile(r"\.((ns|ew|ud)[12]?|at2|sac|mseed)$", re.IGNORECASE)
_CLUTTER = re.compile(
    r"(^|[/\\])(__MACOSX|\.[^./\\]|~\$)|\.(ps|pdf|png|jpe?g|gif|html?|kwin|[vd]t2)(\.gz)?$", re.IGNORECASE
)
# An archive's files are rarely in order, so up to this many samples wait for their siblings.
_MOST_WAITING_SAMPLES = 250_000_000

Given = str | Path | Source
Progress = Callable[[float], None]


@dataclass
class Collector:
    stated: Stated
    waiting: dict[object, list[Channel]] = field(default_factory=dict)
    seen: set[object] = field(default_factory=set)
    failed_files: list[str] = field(default_factory=list)
    boreholes: dict[object, Channel] = field(default_factory=dict)
    surfaces: set[object] = field(default_factory=set)
    barren: list[str] = field(default_factory=list)
    files_read: int = 0

    def add(self, item: Given, progress: Progress) -> Iterator[Record | InputError]:
        before = (self.files_read, len(self.failed_files))
        if isinstance(item, Source) or not Path(item).is_dir():
            yield from self._file(item, progress, named=True)
        else:
            inside = sorted(Path(item).rglob("*"))
            paths = [path for path in inside if path.is_file() and _wanted(path.relative_to(item).as_posix())]
            for number, path in enumerate(paths):
                progress(number / len(paths))
                yield from self._file(path, part_of(progress, number, len(paths)), named=False)
        if before == (self.files_read, len(self.failed_files)):
            self.barren.append(item.name if isinstance(item, Source) else str(item))

    def finish(self) -> Iterator[Record | InputError]:
        """What is still incomplete. A failed file is not reported again as a missing component."""
        for name in self.barren:
            # PEER's velocity and displacement files come along with its records, and are no fault.
            if not self.files_read or _wanted(name):
                yield InputError(Problem(Message("No record of acceleration was found here."), name))
        leftovers: dict[object, list[Channel]] = {}
        for channel in (channel for channels in self.waiting.values() for channel in channels):
            if not any(_are_siblings(channel.file, failed) for failed in self.failed_files):
                named_alike = (PurePath(channel.file).with_suffix(""), channel.details.get("sensor"))
                key = named_alike if channel.group[0] == "knet" else _key(channel)
                leftovers.setdefault(key, []).append(channel)
        yield from map(_joined, leftovers.values())
        for recording, channel in self.boreholes.items():
            station, file = channel.details["station"], channel.file
            if recording not in self.surfaces and not any(_are_siblings(file, f) for f in self.failed_files):
                cause = Message(
                    "%(station)s has only its borehole record. Name that file to read it.", station=station
                )
                yield InputError(Problem(cause, file))

    def _file(self, item: Given, progress: Progress, *, named: bool) -> Iterator[Record | InputError]:
        try:
            source = item if isinstance(item, Source) else _load(Path(item))
            if is_archive(source.data):
                yield from self._archive(source, progress)
                return
            channels = self._channels(source, named=named)
            yield from self._collect(channels, with_borehole=named and len(channels) == 1)
            if named and not isinstance(item, Source) and len(channels) == 1:
                yield from self._siblings(Path(item), channels[0])
        except InputError as error:
            yield self._failure(error)

    def _archive(self, archive: Source, progress: Progress) -> Iterator[Record | InputError]:
        for member in Walk(_wanted, progress).files(archive):
            try:
                if isinstance(member, Problem):
                    raise InputError(member)
                yield from self._collect(self._channels(member, named=False))
            except OverLimit:
                raise
            except InputError as error:
                yield self._failure(error)

    def _siblings(self, path: Path, first: Channel) -> Iterator[Record | InputError]:
        """Read the files beside this one that are named like it, until its record is complete."""
        errors = []
        for other in sorted(path.parent.iterdir()):
            if (
                _key(first) in self.waiting
                and other != path
                and other.is_file()
                and _are_siblings(str(path), str(other))
            ):
                try:
                    channels = self._channels(_load(other), named=False)
                except InputError as error:
                    errors.append(error)
                    continue
                # A K-NET file of this name but another station or time is kept, to be reported as a mismatch.
                same_sensor = [c for c in channels if c.details.get("sensor") == first.details.get("sensor")]
                ours = [
                    c
                    for c in same_sensor
                    if c.group == first.group or _plain(str(other)).stem == _plain(str(path)).stem
                ]
                yield from self._collect(ours, with_borehole=True)
        if errors and _key(first) in self.waiting:
            raise errors[0]

    def _channels(self, source: Source, *, named: bool) -> list[Channel]:
        with located(file=source.name):
            channels = read_channels(
                source, self.stated, named=named or bool(_RECORD_NAME.search(source.name))
            )
        self.files_read += bool(channels)
        return channels

    def _collect(
        self, channels: list[Channel], *, with_borehole: bool = False
    ) -> Iterator[Record | InputError]:
        for channel in channels:
            if channel.details.get("sensor") != "borehole":
                self.surfaces.add(_recording(channel))
            elif not with_borehole:
                self.boreholes.setdefault(
                    _recording(channel), replace(channel, samples_gal=channel.samples_gal[:0].copy())
                )
                continue
            # A file may be reached twice, as when all three components are named.
            identity = (_key(channel), channel.component, hash(channel.samples_gal.tobytes()))
            if identity not in self.seen:
                self.seen.add(identity)
                siblings = self.waiting.setdefault(_key(channel), [])
                siblings.append(channel)
                if len({sibling.component for sibling in siblings}) == 3:
                    yield _joined(self.waiting.pop(_key(channel)))
        if (
            sum(len(c.samples_gal) for waiting in self.waiting.values() for c in waiting)
            > _MOST_WAITING_SAMPLES
        ):
            self.waiting.clear()
            raise OverLimit(
                Message("Too many records wait for their other components. Unpack the archive first.")
            )

    def _failure(self, error: InputError) -> InputError:
        self.failed_files.append(error.problems[0].file)
        return error


def _load(path: Path) -> Source:
    """One gzipped component is that component, so that its siblings are looked for."""
    source = Source.from_path(path)
    if path.suffix == ".gz" and _RECORD_NAME.search(path.stem):
        member = next(Walk(_wanted, lambda share: None).files(source), None)
        return member if isinstance(member, Source) else source
    return source


def _plain(name: str) -> PurePath:
    return PurePath(name.casefold().removesuffix(".gz"))


def part_of(progress: Progress, number: int, parts: int) -> Progress:
    return lambda share: progress((number + share) / parts)


def _wanted(name: str) -> bool:
    return not _CLUTTER.search(name)


def _key(channel: Channel) -> object:
    return PurePath(channel.file).parent, channel.group


def _recording(channel: Channel) -> object:
    return channel.details["station"], channel.details.get("start_time")


def _joined(channels: list[Channel]) -> Record | InputError:
    try:
        with located(file=channels[0].file):
            return join(channels)
    except InputError as error:
        return error


def _are_siblings(first: str, second: str) -> bool:
    """K-NET's components differ in their extension; other formats' in a few characters of the name."""
    a, b = _plain(first), _plain(second)
    if a.parent != b.parent or a.stem == b.stem:
        return a.parent == b.parent
    shared = _alike_for(a.name, b.name) + _alike_for(a.name[::-1], b.name[::-1])
    return (
        a.suffix == b.suffix
        and not _COMPONENT_SUFFIX.fullmatch(a.suffix)
        and max(len(a.name), len(b.name)) - shared <= 4
    )


def _alike_for(first: str, second: str) -> int:
    pairs = list(zip(first, second, strict=False))
    return next((position for position, (a, b) in enumerate(pairs) if a != b), len(pairs))
