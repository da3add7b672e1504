"""The calculators beside PySGM-jp, on a generated 300 s record at 100 Hz."""

import statistics
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from PySGM import jsi, nied

from benchmarks._measure import RUNS, Figure, median_seconds, seconds, whole_command
from benchmarks._records import write_knet
from intensity.formats.records import read_record
from intensity.instrumental import Target, instant_intensity, instrumental_intensity, synthesize

_PAIRS = 31


def run(scratch: Path) -> Iterator[Figure]:
    stem = scratch / "GEN0012001020304"
    write_knet(stem, 300)
    path = stem.with_suffix(".NS")
    record = read_record(path)

    def their_intensity() -> float:
        waves = nied.knet_parse(str(stem))
        return float(jsi.jsi(waves.ew, waves.ns, waves.ud, 0.01))

    def their_curve() -> object:
        north, east, up = record.centred_gal()
        return [
            jsi.jsi(east[i : i + 100], north[i : i + 100], up[i : i + 100], 0.01)
            for i in range(0, 29_901, 10)
        ]

    if abs(their_intensity() - instrumental_intensity(record)) > 0.002:
        sys.exit("The two programs disagree on the intensity, so their times cannot be compared.")
    yield from _beside(
        "Read K-NET and compute", lambda: instrumental_intensity(read_record(path)), their_intensity, 2.5
    )
    yield from _beside("Instant curve", lambda: instant_intensity(record), their_curve, 10)
    matched = median_seconds(lambda: synthesize(Target.from_record(record)))
    yield Figure("A matched wave like that record", matched, "s", at_most=1)
    start = statistics.median(whole_command("instrumental", path)[0] for _ in range(RUNS))
    yield Figure("yuremap instrumental on it, start to end", start, "s", at_most=0.5)

    write_knet(hour := scratch / "HOUR", 3600)
    for command in ("instrumental", "instant"):
        peak_gb = whole_command(command, hour.with_suffix(".NS"), "--format", "csv")[1]
        yield Figure(f"yuremap {command} on an hour, peak memory", peak_gb, "GB", at_most=0.25)


def _beside(
    name: str, ours: Callable[[], object], theirs: Callable[[], object], times: float
) -> Iterator[Figure]:
    """Taking turns, so that a slow spell of the machine falls on both."""
    mine, other = map(
        statistics.median, zip(*((seconds(ours), seconds(theirs)) for _ in range(_PAIRS)), strict=True)
    )
    yield Figure(f"{name}: Yuremap", 1000 * mine, "ms")
    yield Figure(f"{name}: PySGM-jp", 1000 * other, "ms")
    yield Figure("  times as fast", other / mine, "x", at_least=times)
