import os

import numpy as np
import pytest
from click.testing import CliRunner

from surveys.models import ScanPage
from tests.sheets import as_file
from yuremap.cli._scan import scan


@pytest.mark.django_db(transaction=True)
def test_a_folder_is_read_in_the_copiers_order_whatever_its_names(survey, tmp_path):
    for number in (10, 9):
        name = os.fsdecode(f"スキャン{number}.PNG".encode("cp932"))
        (tmp_path / name).write_bytes(as_file([np.full((400, 300), 240 + number, np.uint8)], "PNG"))
    (tmp_path / "Thumbs.db").touch()
    assert CliRunner().invoke(scan, ["town", str(tmp_path)], catch_exceptions=False).exit_code == 0
    assert [(page.source.name, page.rejection) for page in ScanPage.objects.all()] == [
        ("スキャン9.PNG", "blank"),
        ("スキャン10.PNG", "blank"),
    ]
