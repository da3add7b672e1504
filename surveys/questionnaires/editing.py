"""Editing a questionnaire into a new version, and what that does to scoring."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from intensity.errors import InputError, Message
from intensity.formats.questionnaire import questionnaire_from_document, questionnaire_to_document
from intensity.questionnaire import (
    Choice,
    CoefficientSet,
    Kind,
    Question,
    Questionnaire,
    Step,
    Wording,
    score,
    simulate_answers,
)

_ADDED_STEP = Wording("そのほかの質問", "Further questions")
_TRIAL_INTENSITIES = (4.0, 5.0, 6.0)
_TRIAL_RESPONSES = 2000


@dataclass(frozen=True)
class Edit:
    """`reworded` are by id and keep their choices in number and order. `added` have no id yet."""

    title: Wording
    reworded: Mapping[str, Question] = field(default_factory=dict)
    dropped: Collection[str] = ()
    added: Sequence[tuple[Wording, Sequence[Wording]]] = ()


def edited(base: Questionnaire, edit: Edit, *, key: str, version: int) -> Questionnaire:
    """A new question never takes an old one's number, which a table might score."""
    kept = [
        replace(question, skip_if=tuple(c for c in question.skip_if if c.question not in edit.dropped))
        for question in (edit.reworded.get(q.id, q) for q in base.questions if q.id not in edit.dropped)
    ]
    first = max([100, *(int(q.id) for q in base.questions if q.id.isdecimal())]) + 1
    added = [
        Question(str(number), Kind.CHOICE if choices else Kind.TEXT, text, tuple(map(Choice, choices)))
        for number, (text, choices) in enumerate(edit.added, first)
    ]
    steps = [replace(s, questions=tuple(q for q in s.questions if q not in edit.dropped)) for s in base.steps]
    steps.append(Step(_ADDED_STEP, tuple(question.id for question in added)))
    result = Questionnaire(
        id=key,
        version=version,
        title=edit.title,
        questions=(*kept, *added),
        steps=tuple(step for step in steps if step.questions),
        not_felt=None if base.not_felt and base.not_felt.question in edit.dropped else base.not_felt,
        source=Wording(f"{base.reference} を編集したもの。", f"Edited from {base.reference}."),
    )
    if (result.questions, result.title) == (base.questions, base.title):
        raise InputError(Message("Nothing was changed."))
    return questionnaire_from_document(questionnaire_to_document(result))


def trimmed(coefficients: CoefficientSet, questionnaire: Questionnaire) -> CoefficientSet:
    """Without the questions that a short form leaves out. No station has checked what remains."""
    asked = questionnaire.by_id
    items = {q: row for q, row in coefficients.items.items() if q in asked}
    model = coefficients.model and replace(
        coefficients.model,
        items={q: item for q, item in coefficients.model.items.items() if q in asked},
        shifts={q: row for q, row in coefficients.model.shifts.items() if q in asked},
    )
    conditions = {q: row for q, row in coefficients.conditions.items() if q in asked}
    short = replace(coefficients, items=items, conditions=conditions, model=model)
    if not items:
        raise InputError(Message("No scored question is left."))
    return coefficients if short == coefficients else replace(short, accuracy=None)


def scoring_warnings(
    base: Questionnaire, result: Questionnaire, coefficients: CoefficientSet
) -> list[Message]:
    found = []
    counted = {
        *coefficients.items,
        *coefficients.conditions,
        *(coefficients.model.shifts if coefficients.model else ()),
    }
    counted |= {base.not_felt.question} if base.not_felt else set()
    both = [(q, result.by_id[q.id]) for q in base.questions if q.id in result.by_id]
    if reworded := [
        q.id
        for q, new in both
        if q.id in counted and (q.text, q.hint, q.choices) != (new.text, new.hint, new.choices)
    ]:
        found.append(
            Message(
                "These questions count in the score, and their coefficients assume the old wording. "
                "Keep each choice's meaning and its place in the order: %(questions)s.",
                questions=", ".join(reworded),
            )
        )
    if dropped := [q.id for q in base.questions if q.id in coefficients.items and q.id not in result.by_id]:
        found.append(
            Message(
                "Scored questions left out: %(questions)s. %(count)s remain. In a simulation, "
                "that moves the mean at "
                "intensities 4, 5 and 6 by %(shifts)s. Calibrate against stations if you can.",
                questions=", ".join(dropped),
                count=len(trimmed(coefficients, result).items),
                shifts=", ".join(f"{shift:+.1f}" for shift in _simulated_shifts(base, result, coefficients)),
            )
        )
    if base.not_felt and not result.not_felt:
        found.append(Message('Nobody can now answer "not felt", so weak shaking will read too high.'))
    if widened := [q.id for q, new in both if q.skip_if != new.skip_if]:
        cause = Message(
            "These questions will also be put to people they do not apply to: %(questions)s.",
            questions=", ".join(widened),
        )
        found.append(cause)
    return found


def _simulated_shifts(base: Questionnaire, short: Questionnaire, coefficients: CoefficientSet) -> list[float]:
    full = trimmed(coefficients, base)
    shaking = np.repeat(_TRIAL_INTENSITIES, _TRIAL_RESPONSES)
    choices = simulate_answers(shaking, base, full, seed=0)
    blank = np.zeros(len(choices), dtype=np.uint8)
    columns = [
        choices[:, base.matrix_columns[q.id]] if q.id in base.by_id else blank for q in short.choice_questions
    ]
    after = score(np.column_stack(columns), short, trimmed(full, short), min_items=1).intensity
    change = (after - score(choices, base, full).intensity).reshape(len(_TRIAL_INTENSITIES), -1)
    return [round(float(np.nansum(row) / max(np.isfinite(row).sum(), 1)), 1) + 0.0 for row in change]
