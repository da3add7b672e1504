"""`yuremap score` on a million-row file, beside pandas only reading it. Needs a Unix, for peak memory."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks import _data
from benchmarks._measure import RUNS, Figure

_PANDAS = """
import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(time.perf_counter() - start)
"""
# A small parent starts the command: a child's peak memory begins at its parent's.
_WHOLE_COMMAND = """
import resource, subprocess, sys, time
start = time.perf_counter()
command = [sys.executable, "-m", "yuremap", "score", sys.argv[1], "--by", "mesh250m"]
subprocess.run(command, check=True, capture_output=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak / 1e9)
"""


def run(scratch: Path) -> Iterator[Figure]:
    path = scratch / "million.csv"
    _data.write_csv(path, 1_000_000)

    def measure(script: str) -> list[float]:
        return [float(word) for word in subprocess.check_output([sys.executable, "-c", script, path]).split()]

    reading, scoring, memory = zip(
        *(measure(_PANDAS) + measure(_WHOLE_COMMAND) for _ in range(RUNS)), strict=True
    )
    read_s, score_s = statistics.median(reading), statistics.median(scoring)
    yield Figure("pandas.read_csv on 1,000,000 rows, without its start-up", read_s, "s")
    yield Figure("yuremap score --by mesh250m, with its start-up", score_s, "s")
    yield Figure("  ratio", score_s / read_s, "x", at_most=3)
    yield Figure("  peak memory", max(memory), "GB", at_most=1.5)
