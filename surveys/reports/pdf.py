"""The report as an A4 PDF: the findings first, and every area at the end."""

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from reportlab.platypus import Flowable, KeepTogether, PageBreak

from surveys.problems import explain
from surveys.reports import tables, wording
from surveys.reports.findings import Findings
from surveys.reports.map_figure import SIZE_INCHES
from surveys.reports.typesetting import document, paragraph, picture, table

_STRONGEST = 10
# ReportLab splits a long table in time that grows with its square.
_ROWS_PER_TABLE = 480
_SHORT_TABLE = 25


def report_pdf(findings: Findings, raw_map: bytes | None, smoothed_map: bytes | None) -> bytes:
    title, aspect = str(findings.survey), SIZE_INCHES[0] / SIZE_INCHES[1]
    story: list[Flowable] = [
        paragraph(_("%(survey)s: report") % {"survey": title}, "title"),
        *(paragraph(line, "small") for line in wording.subject(findings)),
        paragraph(" ".join(wording.cautions(findings)), "box"),
        *_points(_("Summary"), wording.summary(findings)),
    ]
    if raw_map:
        story.append(picture(raw_map, aspect))
    if findings.areas:
        strongest = sorted(
            findings.areas, key=lambda area: -(area["intensity"] if area["low"] is None else area["low"])
        )
        story += _section(tables.distribution(findings))
        story += _section(
            tables.areas(findings, strongest[:_STRONGEST], _("Where it shook hardest")),
            wording.strongest_note(findings),
            _key(findings),
        )
    if findings.collapses and findings.areas:
        story += _section(tables.collapses(findings))
    if findings.stations:
        note = _(
            "Difference is the questionnaire minus the station, before rounding. "
            "Where a station's position is rough, the circle is wider and the comparison less sure."
        )
        story += _section(tables.stations(findings), note)
    if findings.returns:
        story += _section(tables.returns(findings))
    if smoothed_map:
        notes = [
            _(
                "Smoothed: each area is estimated from its own responses, "
                "those around it and nearby stations."
            ),
            *map(explain, findings.smoothed.notes),
        ]
        story.append(
            KeepTogether(
                [
                    paragraph(_("Smoothed intensity"), "heading"),
                    paragraph(" ".join(notes)),
                    picture(smoothed_map, aspect),
                ]
            )
        )
    story += _points(_("Method"), wording.method(findings))
    story += _points(_("Questionnaires and coefficients"), wording.basis(findings))
    story += _points(_("Limits"), wording.limits(findings))
    if findings.areas:
        story += [PageBreak(), paragraph(_("Results by area"), "heading"), paragraph(_key(findings), "small")]
        for start in range(0, len(findings.areas), _ROWS_PER_TABLE):
            story.append(
                _printed(tables.areas(findings, findings.areas[start : start + _ROWS_PER_TABLE], ""))
            )
    footer = " ".join(wording.cautions(findings))
    return document(
        story,
        title=title,
        author=str(findings.survey.organisation),
        language=get_language() or "ja",
        footer=footer,
    )


def _key(findings: Findings) -> str:
    parts = [f"{each.name}: {each.wording}" for each in findings.collapses]
    if any(area.get("outside_range") for area in findings.areas):
        parts.append(f"*: {_('Outside the checked range')}")
    if findings.smoothed.areas:
        parts.append(
            " ".join(
                [
                    _(
                        "Smoothed: each area is estimated from its own responses, "
                        "those around it and nearby stations."
                    ),
                    *map(explain, findings.smoothed.notes),
                ]
            )
        )
    return " / ".join(parts)


def _points(title: str, points: list[str]) -> list[Flowable]:
    return [paragraph(title, "heading"), *(paragraph(point, "point") for point in points)]


def _section(content: tables.Table, *notes: str) -> list[Flowable]:
    parts: list[Flowable] = [
        paragraph(content.title, "heading"),
        _printed(content),
        *(paragraph(note, "small") for note in notes if note),
    ]
    return [KeepTogether(parts)] if len(content.rows) <= _SHORT_TABLE else parts


def _printed(content: tables.Table) -> Flowable:
    rows = [[f"{cell:,}" if isinstance(cell, int) else cell for cell in row] for row in content.rows]
    return table(content.header, rows, content.shares, left=content.left, classes=content.classes)
