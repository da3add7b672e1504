"""Questionnaire and coefficient files."""

import hashlib
import json

import pytest

from intensity.errors import InputError
from intensity.formats.coefficients import coefficients_to_document, read_coefficients
from intensity.formats.questionnaire import questionnaire_to_document, read_questionnaire
from intensity.formats.responses import read_responses
from intensity.questionnaire import Meaning, score
from tests.samples import csv_text, documented_json, json_source, source, workbook


def changed(document, path, value):
    *parents, last = path
    target = document
    for key in parents:
        target = target[key]
    target[last] = value
    return json_source(document)


def test_the_standard_form_fits_the_printed_table(questionnaire, coefficients):
    assert [question.id for question in questionnaire.questions] == [str(n) for n in range(1, 36)]
    assert list(coefficients.items) == [str(n) for n in range(11, 33) if n != 19]
    assert (coefficients.items["16"][6], coefficients.items["17"][7]) == (7.0, 7.149)
    for question_id, row in coefficients.items.items():
        ordinary = [choice.meaning is Meaning.ORDINARY for choice in questionnaire.by_id[question_id].choices]
        assert ordinary == [value is not None for value in row]
    texts = [part.text for question in questionnaire.questions for part in (question, *question.choices)]
    assert all(text.ja and text.en for text in texts)


def test_the_bundled_versions_never_change(questionnaire, coefficients):
    """Installations hold copies under these names. To change one, add a file with a new version."""
    documents = [questionnaire_to_document(questionnaire), coefficients_to_document(coefficients)]
    assert hashlib.sha256(json.dumps(documents).encode()).hexdigest()[:16] == "9d0276f1e93da708"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_exports_import_again(questionnaire, coefficients, encoding):
    def saved(document):
        return source(json.dumps(document, ensure_ascii=False), encoding=encoding)

    assert read_coefficients(saved(coefficients_to_document(coefficients))) == coefficients
    assert read_questionnaire(saved(questionnaire_to_document(questionnaire))) == questionnaire


def test_the_manuals_other_questionnaire_scores():
    form = read_questionnaire(json_source(documented_json(0)))
    table = read_coefficients(json_source(documented_json(1)))
    file = read_responses(source("qfelt,lamp,remarks\nYes,3,ok\n2,,\n1,1,\n"), form)
    scores = score(file.choices, form, table, min_items=1)
    assert scores.status.tolist() == ["scored", "not_felt", "too_few_answers"]
    assert scores.intensity[0] == pytest.approx(2.958 * (5 - 1.456) ** 0.547)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], "yuremap-coefficients", "format: .*right file"),
        (["format_version"], 2, "newer Yuremap"),
        (["version"], None, "version: This is missing"),
        (["questions", 1, "id"], "FELT", r"questions\[1\].id: .*twice"),
        (["questions", 0, "choices"], ["one"], r"questions\[0\].choices"),
        (["questions", 2, "skipif"], [], "skipif: This key is unknown"),
        (["questions", 2, "skip_if", 0, "choices"], [3], r"choices\[0\]: .*1 to 2"),
        (["questions", 0, "skip_if"], [{"question": "lamp", "choices": [1]}], "asked earlier"),
        (["not_felt", "question"], "remarks", "not_felt.question"),
        (["steps"], [{"questions": ["felt"]}], "in no step: place, lamp, remarks"),
    ],
)
def test_a_faulty_questionnaire_names_the_place(path, value, message):
    with pytest.raises(InputError, match=f"^file.json, .*{message}"):
        read_questionnaire(changed(documented_json(0), path, value))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["items", "lamp", 1], "2.5", r"items.lamp\[1\]: This must be a number"),
        (["items", "lamp", 1], float("nan"), r"items.lamp\[1\]"),
        (["items"], {}, "items: This is missing"),
        (["conditions", "felt", 0], 0, r"conditions.felt\[0\]"),
        (["conversion", "exponent"], -1, "conversion.exponent"),
        (["provenance", "x"], float("inf"), "provenance"),
    ],
)
def test_a_faulty_coefficient_file_names_the_place(path, value, message):
    with pytest.raises(InputError, match=f"^file.json, {message}"):
        read_coefficients(changed(documented_json(1), path, value))


@pytest.mark.parametrize(
    ("text", "message"),
    [('{\n"a": 1,\n}', "line 3"), ('{"a": 1, "a": 2}', "twice"), ('{"a":' + "[" * 100_000, "too deeply")],
    ids=range(3),
)
def test_broken_json(text, message):
    with pytest.raises(InputError, match=message):
        read_questionnaire(source(text))


def test_the_table_as_printed_imports_under_a_name_made_from_its_values(coefficients):
    rows = [[int(item), *row, *[None] * (8 - len(row))] for item, row in coefficients.items.items()]
    as_printed = [[f"問{row[0]}", *("~" if value is None else value for value in row[1:])] for row in rows]
    tables = [
        read_coefficients(workbook({"表1": [["item", *range(1, 9)], *rows]})),
        read_coefficients(
            source(csv_text([["表1"], ["アイテム", *range(1, 9)], *as_printed]), encoding="cp932")
        ),
    ]
    assert [table.items for table in tables] == [coefficients.items] * 2
    assert tables[0].id == tables[1].id != read_coefficients(source("item,1,2\n11,1,2\n")).id


@pytest.mark.parametrize(
    ("rows", "place"), [("11,1,x\n", "row 2, column 2"), ("11,1,2\n11,1,3\n", "row 3, column item")]
)
def test_a_faulty_table_names_the_cell(rows, place):
    with pytest.raises(InputError, match=place):
        read_coefficients(source("item,1,2\n" + rows))
