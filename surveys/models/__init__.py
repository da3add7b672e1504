from surveys.models.calibrations import Adoption, Calibration, Comparison
from surveys.models.districts import District
from surveys.models.imports import ResponseImport
from surveys.models.organisations import ApiToken, Membership, Organisation
from surveys.models.questionnaires import CoefficientVersion, QuestionnaireVersion
from surveys.models.responses import Response, Score, SubmissionWindow
from surveys.models.stations import Station
from surveys.models.surveys import Earthquake, Survey

__all__ = [
    "Adoption",
    "ApiToken",
    "Calibration",
    "CoefficientVersion",
    "Comparison",
    "District",
    "Earthquake",
    "Membership",
    "Organisation",
    "QuestionnaireVersion",
    "Response",
    "ResponseImport",
    "Score",
    "Station",
    "SubmissionWindow",
    "Survey",
]
