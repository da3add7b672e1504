import csv
import statistics
from dataclasses import replace

import numpy as np
import pytest

from intensity.errors import InputError
from intensity.formats.responses import read_responses
from intensity.formats.source import Source
from intensity.questionnaire import answer_matrix, check_answers, score, simulate_answers
from tests.samples import COLLAPSE, ROOT, TYPICAL, TYPICAL_INTENSITY


@pytest.fixture
def scored(questionnaire, coefficients):
    def scored(*responses, table=coefficients, **options):
        return score(answer_matrix(questionnaire, responses), questionnaire, table, **options)

    return scored


def test_reproduces_the_worked_examples(questionnaire, coefficients):
    file = read_responses(Source.from_path(ROOT / "tests/data/worked_examples.csv"), questionnaire)
    scores = score(file.choices, questionnaire, coefficients)
    expected = list(
        csv.DictReader((ROOT / "tests/data/worked_examples_expected.csv").read_text().splitlines())
    )
    assert file.ids.tolist() == [row["id"] for row in expected]
    assert scores.status.tolist() == [row["status"] for row in expected]
    for name in ("iq", "intensity", "cv", "n_items"):
        np.testing.assert_allclose(
            getattr(scores, name), [float(row[name] or "nan") for row in expected], atol=5e-5
        )


def test_agrees_with_the_formula_written_out(questionnaire, coefficients):
    matrix = simulate_answers(np.linspace(2, 7, 20_000), questionnaire, coefficients, seed=3)
    scores = score(matrix, questionnaire, coefficients)
    rows = np.flatnonzero(scores.status == "scored")[::37]
    assert rows.max() > 17_000
    for row in rows:
        picks = [
            (betas, matrix[row, questionnaire.matrix_columns[q]]) for q, betas in coefficients.items.items()
        ]
        values = [betas[choice - 1] for betas, choice in picks if choice and betas[choice - 1] is not None]
        mean = statistics.mean(values)
        assert scores.intensity[row] == pytest.approx(2.958 * (mean - 1.456) ** 0.547)
        assert scores.cv[row] == pytest.approx(statistics.stdev(values) / mean)


def test_not_felt_outranks_every_other_answer(scored):
    scores = scored(COLLAPSE | {"1": 2}, {"1": 2})
    assert scores.status.tolist() == ["not_felt", "not_felt"]
    assert np.isnan([scores.iq, scores.intensity, scores.cv]).all()


def test_five_counted_answers_are_enough_and_four_are_not(scored):
    four = {"15": 4, "16": 4, "18": 4, "20": 4, "11": 1, "17": 1, "19": 2}
    assert scored(four, four | {"21": 4}).status.tolist() == ["too_few_answers", "scored"]


def test_one_answer_has_no_variation_and_a_negative_mean_has_none(scored):
    scores = scored({"14": 5}, {"24": 2, "11": 2}, min_items=1)
    assert scores.intensity.tolist() == [pytest.approx(7.96, abs=0.005), 0]
    assert np.isnan(scores.cv).all()


def test_an_iq_equal_to_the_offset_is_below_range(scored, coefficients):
    table = replace(coefficients, items={"15": (1.456,), "16": (1.356,), "18": (1.556,)})
    assert scored({"15": 1, "16": 1, "18": 1}, table=table, min_items=3).status.tolist() == ["below_range"]


def test_condition_factors_multiply_iq_and_default_to_one(scored, coefficients):
    table = replace(coefficients, conditions={"7": (1.0, None, 1.2), "9": (1.1, 1.0, 0.9)})
    scores = scored(TYPICAL, TYPICAL | {"7": 2, "9": 6}, TYPICAL | {"7": 3, "9": 3}, table=table)
    np.testing.assert_allclose(scores.iq / scores.iq[0], [1, 1, 1.08])
    assert scores.intensity[0] == pytest.approx(TYPICAL_INTENSITY, abs=1e-4)
    assert scores.cv[2] == scores.cv[0]


@pytest.mark.parametrize("choice", [8, -1, 263])
def test_a_matrix_with_an_impossible_choice_is_refused(questionnaire, coefficients, choice):
    matrix = answer_matrix(questionnaire, [TYPICAL, TYPICAL]).astype(int)
    matrix[1, questionnaire.matrix_columns["16"]] = choice
    with pytest.raises(InputError, match="row 2, column q16"):
        score(matrix, questionnaire, coefficients)


@pytest.mark.parametrize("items", [{"99": (1.0,)}, {"35": (1.0,)}, {"32": (1.0, 2.0, 3.0, 4.0)}])
def test_a_table_for_another_form_is_refused(scored, coefficients, items):
    with pytest.raises(InputError, match=f"question {next(iter(items))}"):
        scored(TYPICAL, table=replace(coefficients, items=items))


def test_a_table_without_the_collapse_choice_warns(questionnaire, coefficients):
    older = replace(coefficients, items={**coefficients.items, "16": coefficients.items["16"][:6]})
    assert coefficients.warnings(questionnaire) == []
    assert "16-7" in str(older.warnings(questionnaire)[0])


@pytest.mark.parametrize("value", [0, 8, -1, 4.5, True, [1], [2, 3], {"a": 1}, "2・3"])
def test_bad_answers_name_their_question(questionnaire, value):
    with pytest.raises(InputError) as raised:
        check_answers(questionnaire, {"15": 1, "16": value})
    assert [problem.field for problem in raised.value.problems] == ["16"]


def test_a_mistyped_or_cut_table_warns(questionnaire, coefficients):
    warnings = replace(coefficients, items={"11": (1.0, 2.0, 3.0, 4.0, 58.75)}).warnings(questionnaire)
    assert [part in str(w) for part, w in zip(("11-1", "12, 13", "58.75"), warnings, strict=True)] == [
        True
    ] * 3


def test_checked_answers_drop_blanks_and_keep_what_does_not_apply(questionnaire):
    given = {"2": 2, "16": "４", "17": None, "18": "", "35": " 一行目\r\n二行目\x00 "}
    assert check_answers(questionnaire, given) == {"2": 2, "16": 4, "35": "一行目\n二行目"}


def test_skipping_follows_the_answers(questionnaire):
    assert questionnaire.skipped({"1": 1, "2": 1, "3": 3}) == {"25", "26", "27", "28"}
    assert set(questionnaire.by_id) - questionnaire.skipped({"1": 2}) == {
        "1",
        "2",
        "3",
        "4",
        "33",
        "34",
        "35",
    }
