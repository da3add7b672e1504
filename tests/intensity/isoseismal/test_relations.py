import math

import pytest

from intensity.errors import InputError
from intensity.isoseismal import fit_log_line, ground_motion, kawasumi_intensity, magnitudes, radii
from intensity.isoseismal._table import AREAS_KM2, MAGNITUDES


def by_name(results):
    return {(each.relation, each.zone): each for each in results}


@pytest.mark.parametrize(("magnitude", "printed"), [(5, 20), (6, 51), (7, 132), (8, 339)])
def test_katsumata_and_tokunagas_printed_radii(magnitude, printed):
    assert round(by_name(radii(magnitude))["katsumata_tokunaga", "4"].radius_km) == printed


def test_each_line_at_magnitude_7():
    found = by_name(radii(7))
    log_areas = {("katsumata_tokunaga", "4"): 4.74, ("muramatsu", "5-"): 3.8, ("muramatsu", "6-"): 2.86}
    assert {key: math.log10(found[key].area_km2) for key in log_areas} == pytest.approx(log_areas)
    iwaki = [found[f"iwaki_{circle}", zone] for zone in ("5-", "6-") for circle in ("max", "mean", "min")]
    assert [math.log10(each.radius_km) for each in iwaki] == pytest.approx(
        [1.93, 1.74, 1.48, 1.53, 1.39, 1.09]
    )
    assert [each.sd_log_radius for each in iwaki] == [0.2391, 0.2116, 0.2292, 0.1886, 0.2254, 0.3306]
    assert (iwaki[1].low_km, iwaki[1].high_km) == pytest.approx((21.15, 142.8), rel=1e-3)


def test_kawasumis_two_branches_meet_at_100_km_and_fall_with_distance():
    assert [kawasumi_intensity(7, km) for km in (99.9999, 100)] == pytest.approx([4.3, 4.3], abs=1e-4)
    assert kawasumi_intensity(7, 200) == pytest.approx(4.3 - 1.3863 - 0.183, abs=1e-3)
    assert kawasumi_intensity(7, 50, depth_km=0) == pytest.approx(4.3 + 0.6021 + 0.835, abs=1e-3)
    assert by_name(radii(4, 80))["kawasumi", "6-"].radius_km == 0


@pytest.mark.parametrize("magnitude", [5.8, 7.3, 8.6])
def test_every_relation_goes_both_ways(magnitude):
    for key, each in by_name(radii(magnitude, 20)).items():
        if each.area_km2:
            assert by_name(magnitudes(each.area_km2, 20))[key].magnitude == pytest.approx(magnitude)


def test_the_interval_of_magnitude_holds_the_tables_earthquakes():
    found = [by_name(magnitudes(area))["katsumata_tokunaga", "4"] for area in AREAS_KM2]
    assert found[0].high - found[0].low == pytest.approx(2 * 1.96 * 0.24 / 0.82)
    assert sum(each.low <= m <= each.high for each, m in zip(found, MAGNITUDES, strict=True)) >= 43


def test_the_refit_of_the_46_earthquakes():
    fit = fit_log_line(MAGNITUDES, AREAS_KM2)
    assert (fit.count, round(fit.slope, 3), round(fit.intercept, 2), round(fit.sd, 2)) == (
        46,
        0.858,
        -1.23,
        0.24,
    )


@pytest.mark.parametrize("given", [[6, 7], [7, 7, 7.2]])
def test_no_line_through_too_few_or_too_alike(given):
    with pytest.raises(InputError, match="needs 3 earthquakes"):
        fit_log_line(given, [10] * len(given))


@pytest.mark.parametrize(
    ("magnitude", "depth", "expected"),
    [(5.3, 80, "within"), (8.1, 0, "within"), (5.2, 10, "outside"), (9, 10, "outside"), (7, 81, "outside")],
)
def test_the_range_of_validity(magnitude, depth, expected):
    first, *others = radii(magnitude, depth)
    assert first.validity == expected
    assert {each.validity for each in others} == {"not_stated" if expected == "within" else "outside"}


@pytest.mark.parametrize("value", [math.nan, math.inf, -1])
@pytest.mark.parametrize("function", [radii, magnitudes, ground_motion])
def test_an_impossible_number_is_refused(function, value):
    with pytest.raises(InputError, match="must be from"):
        function(value)


def test_ground_motion_gives_the_old_scales_bounds():
    motion = ground_motion(4)
    assert (motion.acceleration_low_gal, motion.acceleration_high_gal) == pytest.approx((25.3, 80))
    assert (motion.velocity_low_cm_s, motion.velocity_high_cm_s) == pytest.approx((4, 13))
    assert [ground_motion(i).validity for i in (5, 6)] == ["within", "outside"]
