"""Limits that several readers share. docs/limits.md lists every one."""

from dataclasses import dataclass

from intensity.errors import InputError, Message, Problem

MOST_RESPONSE_ROWS = 10_000_000
MOST_ROWS = 1_000_000
MOST_FAULTS = 1_000_000
MOST_FEATURES = 500_000
MOST_VERTICES = 5_000_000


def check_rows(count: int, most: int) -> None:
    if count > most:
        raise InputError(Message("The file has more than %(most)s rows. Split it.", most=f"{most:,}"))


def check_size(size: int, megabytes: int) -> None:
    if size > megabytes * 2**20:
        raise InputError(Message("The file is larger than %(megabytes)s MB.", megabytes=megabytes))


def too_many_cells(most: int) -> InputError:
    return InputError(Message("A sheet spans more than %(most)s cells.", most=f"{most:,}"))


def too_many_faults(example: Problem) -> InputError:
    """Listing them all would take more memory than the file."""
    cause = Message("The table has more than %(most)s faults. One of them follows.", most=f"{MOST_FAULTS:,}")
    return InputError(Problem(cause, example.file, example.sheet), example)


@dataclass
class ShapeBudget:
    """Counts the shapes in all the files that are read together, before they are built."""

    features: int = 0
    vertices: int = 0

    def take(self, *, features: int = 0, vertices: int = 0) -> None:
        self.features += features
        self.vertices += vertices
        if self.features > MOST_FEATURES or self.vertices > MOST_VERTICES:
            raise InputError(
                Message(
                    "The map has more than %(features)s features or %(vertices)s vertices. "
                    "Clip it to the area, or simplify it.",
                    features=f"{MOST_FEATURES:,}",
                    vertices=f"{MOST_VERTICES:,}",
                )
            )
