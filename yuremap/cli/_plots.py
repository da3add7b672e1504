"""Figures for `--plot`."""

import json
import math
from collections.abc import Sequence
from pathlib import Path as FilePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from intensity.errors import InputError, Message, Problem
from intensity.questionnaire import AreaResults, Scores
from intensity.scale import CLASSES, COLOURS


def plot_responses(path: str, scores: Scores, *, simulated: bool) -> None:
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    _class_bars(figure.subplots(), scores.classes, "Responses")
    _save(figure, path, scores, simulated=simulated)


def plot_areas(
    path: str, results: AreaResults, outlines: Sequence[str | None], scores: Scores, *, simulated: bool
) -> None:
    """A map beside the distribution of classes, which is also its legend."""
    drawn = [(outline, name) for outline, name in zip(outlines, results.classes, strict=True) if outline]
    figure = Figure(figsize=(12, 6) if drawn else (7, 4.5), layout="constrained")
    if drawn:
        map_axes, bar_axes = figure.subplots(1, 2, width_ratios=(2.2, 1))
        patches = [_patch(outline) for outline, _ in drawn]
        colours = [COLOURS[name] for _, name in drawn]
        map_axes.add_collection(
            PatchCollection(patches, facecolors=colours, edgecolors="#555", linewidths=0.15)
        )
        map_axes.autoscale_view()
        map_axes.set_aspect(1 / math.cos(math.radians(np.mean(map_axes.get_ylim()))))
        map_axes.ticklabel_format(useOffset=False)
        map_axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    else:
        bar_axes = figure.subplots()
    _class_bars(bar_axes, results.classes, "Areas")
    _save(figure, path, scores, simulated=simulated)


def _patch(outline: str) -> PathPatch:
    geometry = json.loads(outline)
    polygons = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    return PathPatch(
        Path.make_compound_path(*(Path(ring, closed=True) for rings in polygons for ring in rings))
    )


def _class_bars(axes: Axes, classes: NDArray[np.str_], counted: str) -> None:
    counts = [int((classes == name).sum()) for name in CLASSES]
    axes.bar_label(axes.bar(CLASSES, counts, color=[COLOURS[name] for name in CLASSES], edgecolor="#333"))
    axes.set(xlabel="Intensity class", ylabel=counted)
    axes.spines[["top", "right"]].set_visible(False)


def _save(figure: Figure, path: str, scores: Scores, *, simulated: bool) -> None:
    figure.suptitle(
        f"{'SIMULATED. ' if simulated else ''}Questionnaire estimate, not JMA's official intensity\n"
        f"questionnaire {scores.questionnaire}, coefficients {scores.coefficients}",
        fontsize=11,
    )
    if FilePath(path).suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise InputError(
            Problem(Message("The figure's name must end in .png, .svg, .pdf or .jpg."), file=path)
        )
    try:
        figure.savefig(path, dpi=150)
    except OSError as error:
        cause = Message("The file cannot be written: %(reason)s.", reason=error.strerror)
        raise InputError(Problem(cause, file=path)) from None
