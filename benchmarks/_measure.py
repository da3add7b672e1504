"""Timing, and the line that reports a figure against its target."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

RUNS = 5


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return self.at_most is not None and self.value > self.at_most

    def __str__(self) -> str:
        verdict = (
            "" if self.at_most is None else f"  target {self.at_most:g}: {'MISSED' if self.missed else 'met'}"
        )
        return f"{self.name:<62}{self.value:8.2f} {self.unit:<3}{verdict}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object]) -> float:
    return statistics.median(seconds(work) for _ in range(RUNS))
