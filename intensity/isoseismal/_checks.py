"""The bounds of the numbers that people give."""

from intensity.errors import InputError, Message, Problem

_BOUNDS = {
    "magnitude": (3, 10),
    "depth_km": (0, 800),
    "area_km2": (0.01, 10**7),
    "intensity": (0, 7),
    "latitude": (-85, 85),
    "longitude": (-180, 180),
    "strike": (-360, 360),
    "axis_ratio": (1, 10),
}


def check_bounds(**values: float | None) -> None:
    problems = []
    for name, value in values.items():
        lowest, highest = _BOUNDS[name]
        if value is not None and not lowest <= value <= highest:
            cause = Message("This must be from %(lowest)s to %(highest)s.", lowest=lowest, highest=highest)
            problems.append(Problem(cause, field=name))
    if problems:
        raise InputError(*problems)
