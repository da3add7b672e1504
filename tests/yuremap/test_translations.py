import gettext
import shutil
import subprocess
import sys

from babel.messages.pofile import read_po

from tests.samples import ROOT, needs

CATALOGUE = "locale/ja/LC_MESSAGES/django.po"


def messages(root):
    with (root / CATALOGUE).open("rb") as file:
        return {message.id: message for message in read_po(file) if message.id}


def test_every_message_is_translated_and_compiled():
    compiled = gettext.translation("django", ROOT / "locale", ["ja"])
    for text, message in messages(ROOT).items():
        assert message.string, text
        assert compiled.gettext(text) == message.string, "run: make messages"


def test_the_catalogue_has_every_message_in_the_source(tmp_path):
    needs(shutil.which("xgettext"), "GNU gettext")
    for folder in ("intensity", "surveys", "calculators", "yuremap", "templates", "fixtures"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "locale").mkdir()
    command = [sys.executable, "-m", "yuremap", "makemessages", "-l", "ja", "--settings", "yuremap.settings"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert messages(tmp_path).keys() == messages(ROOT).keys(), "run: make messages"
