"""The questionnaire and coefficient set that come with Yuremap. Django is not loaded."""

from intensity.formats.coefficients import read_coefficients
from intensity.formats.questionnaire import read_questionnaire
from intensity.formats.source import Source
from intensity.questionnaire import CoefficientSet, Questionnaire
from yuremap import _paths

__all__ = ["kobe_coefficients", "standard_questionnaire"]


def standard_questionnaire() -> Questionnaire:
    return read_questionnaire(Source.from_path(_paths.QUESTIONNAIRE))


def kobe_coefficients() -> CoefficientSet:
    return read_coefficients(Source.from_path(_paths.COEFFICIENTS))
