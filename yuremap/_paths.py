"""Where templates, fixtures and translations are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "fixtures").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
LOCALE = _ROOT / "locale"
QUESTIONNAIRE = _ROOT / "fixtures" / "questionnaire_standard.json"
COEFFICIENTS = _ROOT / "fixtures" / "coefficients_kobe1995.json"
