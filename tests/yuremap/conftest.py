import sys

import pytest

from yuremap.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `yuremap` in an empty folder, and gives its exit status, output and messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANGUAGE", "en")

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["yuremap", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command
