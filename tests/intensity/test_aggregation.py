import numpy as np
import pytest
from scipy import stats

from intensity.questionnaire import STATUSES, Scores, Status, aggregate, score, simulate_answers


def scores_of(intensities, not_felt=()):
    values = np.array(intensities, dtype=float)
    status = np.where(np.isnan(values), STATUSES.index(Status.TOO_FEW_ANSWERS), 0)
    status[list(not_felt)] = STATUSES.index(Status.NOT_FELT)
    return Scores(values, values, values / 10, np.full(len(values), 9), status, "q@1", "c@1")


def test_statistics_by_hand():
    scores = scores_of([4, 5, 6, np.nan, np.nan, 3, 4, 7], not_felt=[3])
    results = aggregate(scores, ["a", "a", "a", "a", "a", "b", "b", ""])
    # Pooled over a and the unpublished b: (2 + 0.5) / 3, with t(3) = 3.182446.
    margin = 3.182446 * np.sqrt(2.5 / 3) / np.sqrt(3)
    assert (results.area.tolist(), results.n.tolist(), results.withheld_areas) == (["a"], [3], 1)
    found = [results.intensity, results.sd, results.low, results.high, results.cv, results.not_felt_share]
    np.testing.assert_allclose(np.ravel(found), [5, 1, 5 - margin, 5 + margin, 0.5, 0.25], rtol=1e-6)


def test_a_zero_counts_in_the_mean_and_the_interval_stops_at_zero():
    results = aggregate(scores_of([0, 0, 3]), [7, 7, 7])
    assert (results.intensity[0], results.low[0]) == (1, 0)


def test_identical_answers_borrow_scatter_or_get_no_interval():
    assert np.isnan(aggregate(scores_of([5.1] * 3), [1] * 3).low[0])
    results = aggregate(scores_of([5.1, 5.1, 5.1, 4, 6]), [1, 1, 1, 2, 2])
    assert results.high[0] - results.low[0] > 1


@pytest.mark.parametrize("size", [10_000, 10_001])
def test_the_quantile_is_students_on_both_sides_of_the_shortcut(size):
    values = np.random.default_rng(0).normal(5, 0.5, size)
    results = aggregate(scores_of(values), np.ones(size, dtype=int))
    assert (results.high[0] - values.mean()) / stats.sem(values) == pytest.approx(
        stats.t.ppf(0.975, size - 1), abs=1e-7
    )


@pytest.mark.parametrize("areas", [[7, 0, 7], [7.0, np.nan, 7.0], ["a", "", "a"], ["a", None, "a"]])
def test_a_response_in_no_area_is_left_out(areas):
    assert aggregate(scores_of([4, 5, 6]), areas, min_responses=1).n.tolist() == [2]


def test_no_responses_give_no_areas():
    assert len(aggregate(scores_of([]), []).area) == 0


def test_recovers_a_simulated_field_with_honest_intervals(questionnaire, coefficients):
    truth = np.linspace(4, 6.4, 1500)
    area = np.repeat(np.arange(1500), 6)
    choices = simulate_answers(truth[area], questionnaire, coefficients, seed=5)
    results = aggregate(score(choices, questionnaire, coefficients), area + 1)
    true = truth[results.area - 1]
    assert abs(np.mean(results.intensity - true)) < 0.05
    assert 0.92 < np.mean((results.low <= true) & (true <= results.high)) < 0.98


def test_simulation_repeats_with_its_seed(questionnaire, coefficients):
    first, again, other = (simulate_answers([5] * 50, questionnaire, coefficients, seed=s) for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
