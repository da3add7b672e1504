import re

import numpy as np
import pytest

from intensity.scale import CLASSES, COLOURS, classify, reported
from tests.samples import ROOT


@pytest.mark.parametrize(
    ("value", "shown", "name"),
    [
        (4.495, 4.5, "5-"),
        (4.494, 4.4, "4"),
        (4.4949999, 4.4, "4"),
        (0, 0, "0"),
        (-2.14, -2.1, "0"),
        (7.96, 7.9, "7"),
    ],
)
def test_rounds_to_two_decimals_then_cuts(value, shown, name):
    assert (reported(value), classify(value)) == (shown, name)


def test_every_class_begins_half_a_hundredth_below_its_bound():
    edges = np.array([0.495, 1.495, 2.495, 3.495, 4.495, 4.995, 5.495, 5.995, 6.495])
    assert classify(edges).tolist() == list(CLASSES[1:])
    assert classify(edges - 1e-6).tolist() == list(CLASSES[:-1])


def test_a_missing_value_has_no_class():
    assert classify([np.nan, 5.2]).tolist() == ["", "5+"]


def test_the_stylesheet_has_the_same_colours():
    css = (ROOT / "surveys/static/surveys/base.css").read_text(encoding="utf-8")
    assert re.findall(r"\.c\d \{ background: (#\w+)", css) == [COLOURS[name] for name in CLASSES]
