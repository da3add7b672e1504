import csv
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from intensity.errors import InputError
from intensity.instrumental import (
    InstantCurve,
    Record,
    converted_intensity,
    estimate_at_distance,
    instant_intensity,
    instrumental_intensity,
    measure,
)
from intensity.instrumental._intensity import rank_for
from tests.records import quake
from tests.samples import ROOT

QUAKE = quake()


def gain(f):
    x = f / 10
    high = (
        1 + 0.694 * x**2 + 0.241 * x**4 + 0.0557 * x**6 + 0.009664 * x**8 + 0.00134 * x**10 + 0.000155 * x**12
    )
    return math.sqrt((1 - math.exp(-((f / 0.5) ** 3))) / f / high) if f else 0.0


def circling(frequency, rate, gal=100.0):
    """Motion in a circle, whose vector has one length throughout."""
    phase = 2 * np.pi * frequency * np.arange(20 * rate) / rate
    return Record(np.array([gal * np.sin(phase), gal * np.cos(phase), 0 * phase]), rate)


@pytest.mark.parametrize("rate", [50, 100, 128, 200])
@pytest.mark.parametrize("frequency", [0.25, 1, 4, 12])
def test_a_sine_in_closed_form_at_any_rate(frequency, rate):
    measures = measure(circling(frequency, rate))
    assert measures.intensity_raw == pytest.approx(2 * math.log10(100 * gain(frequency)) + 0.94, abs=1e-9)
    assert (measures.pga_gal, measures.pgv_cm_s) == pytest.approx(
        (100, 100 / (2 * math.pi * frequency)), rel=1e-3
    )


def test_tenfold_amplitude_adds_two_and_rotation_and_offset_change_nothing():
    samples, intensity = QUAKE.acceleration_gal, instrumental_intensity(QUAKE)
    turned = Record(Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix() @ samples + [[980], [-40], [7]], 100)
    assert instrumental_intensity(Record(10 * samples, 100)) == pytest.approx(intensity + 2)
    assert vars(measure(turned)) == pytest.approx(vars(measure(QUAKE)))
    np.testing.assert_allclose(
        instant_intensity(turned).intensity, instant_intensity(QUAKE).intensity, atol=1e-6
    )


@pytest.mark.parametrize(
    ("rate", "rank"),
    [(100, 30), (50, 15), (200, 60), (10, 3), (128, 39), (1 / 0.03, 10), (1 / float(np.float32(0.01)), 30)],
)
def test_the_samples_in_0_3_s_are_counted_exactly(rate, rank):
    assert rank_for(rate) == rank


@pytest.mark.parametrize(("rate", "window", "padded"), [(100, 1.0, 128), (50, 1.0, 64), (200, 3.0, 1024)])
def test_each_window_agrees_with_the_method_written_out(rate, window, padded):
    record = quake(rate=rate)
    curve = instant_intensity(record, window_s=window, step_s=0.5)
    np.testing.assert_allclose(curve.time_s, np.arange(window / 2, 20 - window / 2 + 0.01, 0.5))
    gains = [gain(abs(f)) for f in np.fft.fftfreq(padded, 1 / rate)]
    for centre, found in zip(curve.time_s, curve.intensity, strict=True):
        part = record.centred_gal()[
            :, round((centre - window / 2) * rate) : round((centre + window / 2) * rate)
        ]
        lengths = sorted(np.linalg.norm(np.fft.ifft(np.fft.fft(part, padded) * gains).real, axis=0))
        assert found == pytest.approx(2 * math.log10(lengths[-round(0.3 * rate)]) + 0.94, abs=1e-8)


def test_converted_intensity():
    assert converted_intensity([-1, 0.5, 2, 3.5, 6]).tolist() == [-1, 0.5, 1, 1.5, 4]


def test_onset_rise_and_both_durations():
    values = np.array([0, 1, 0, 0.5, 2, 4, 5, 6, 4.9, 5, 1])
    curve = InstantCurve(np.arange(11) / 10, values)
    assert list(vars(curve.timing()).values()) == [5, 0.3, 0.3, 0.3, 0.3]
    assert list(vars(curve.timing(7)).values()) == [7, None, None, 0, 0]
    assert InstantCurve(curve.time_s[4:], values[4:]).timing().rise_s is None


def test_silence_gives_a_finite_curve():
    samples = np.zeros((3, 500))
    samples[0, 400:402] = 1, -1
    assert instant_intensity(Record(samples, 100)).intensity[0] == -20


@pytest.mark.parametrize(
    "options", [{"window_s": 0.2}, {"window_s": 21}, {"window_s": math.nan}, {"step_s": 0}]
)
def test_an_impossible_window_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        instant_intensity(QUAKE, **options)


@pytest.mark.parametrize(
    ("samples", "rate", "cause"),
    [
        (np.zeros((3, 500)), 100, "no motion"),
        (QUAKE.acceleration_gal[:2], 100, "three components"),
        (QUAKE.acceleration_gal[:, :29], 100, "shorter"),
        (QUAKE.acceleration_gal, math.nan, "sampling rate"),
        (np.where(np.arange(2000) == 7, [[0], [np.inf], [0]], QUAKE.acceleration_gal), 100, "Sample 8 of EW"),
    ],
    ids=range(5),
)
def test_an_impossible_record_is_refused(samples, rate, cause):
    with pytest.raises(InputError, match=cause):
        Record(samples, rate)


def test_warnings():
    def warned(record):
        return " ".join(map(str, record.warnings()))

    assert warned(QUAKE) == warned(Record(QUAKE.acceleration_gal.round(), 100)) == ""
    assert warned(circling(1, 100)) == "UD holds no motion. Did its sensor fail?"
    assert warned(Record(QUAKE.acceleration_gal.clip(max=[[150], [999], [999]]), 100)).startswith(
        "NS looks clipped"
    )
    noise = np.random.default_rng(0).normal(0, 0.01, (3, 2000))
    assert "NS looks clipped" in warned(Record(QUAKE.acceleration_gal.clip(-60, 60) + noise, 100))
    assert "cut short" in warned(Record(QUAKE.acceleration_gal[:, :400], 100))
    assert not [
        f for f in np.arange(0.1, 3, 0.05) for rate in (100, 200) if "clipped" in warned(circling(f, rate))
    ]
    assert "unit" in warned(Record(QUAKE.acceleration_gal * 980, 100))
    assert "below 20 Hz" in warned(Record(QUAKE.acceleration_gal, 10))


def test_the_distance_relations_refit_from_the_papers_table():
    table = csv.DictReader(
        (ROOT / "tests/data/rise_and_duration.csv").read_text(encoding="utf-8").splitlines()
    )
    firm = [row for row in table if row["liquefied"] == "0"]
    distance = [float(row["fault_distance_km"]) for row in firm]
    for name, correlation in (("rise_s", 0.87), ("duration_s", -0.63), ("intensity", None)):
        values = [float(row[name]) for row in firm]
        slope, intercept = np.polyfit(distance, values, 1)
        near, far = (getattr(estimate_at_distance(km), name) for km in (0, 10))
        assert (near, (far - near) / 10) == (
            pytest.approx(intercept, abs=0.005),
            pytest.approx(slope, rel=0.003),
        )
        assert correlation in (None, round(np.corrcoef(distance, values)[0, 1], 2))
    assert [estimate_at_distance(km).in_range for km in (0.9, 1, 30, 30.1)] == [False, True, True, False]
