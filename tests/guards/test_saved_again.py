"""Tables as other programs save them again."""

import unicodedata
from datetime import datetime

import pytest

from intensity.errors import InputError
from intensity.formats.districts import read_districts
from intensity.formats.hv import read_hv
from intensity.formats.records import read_record
from intensity.formats.responses import read_responses
from tests import records
from tests.samples import responses_csv, source

TABLE = "time,NS,EW,UD\n" + records.rows(records.quake(seconds=4), before=lambda time: f"{time:.2f},")


def samples(text):
    return read_record(source(text), unit="gal").acceleration_gal.tolist()


@pytest.mark.parametrize("text", ["2026/1/17 5:46", "2026/01/17 05:46:00", "２０２６年１月１７日 5:46"])
def test_a_time_as_japanese_excel_writes_it(questionnaire, text):
    file = read_responses(source(responses_csv({"submitted_at": text})), questionnaire)
    assert (file.submitted_at[0], file.notes) == (datetime.fromisoformat("2026-01-17T05:46+09:00"), [])


def test_times_that_are_not_read_are_noted(questionnaire):
    rows = [{"submitted_at": text} for text in ("", "01/02/2026", "2026/13/1")]
    file = read_responses(source(responses_csv(*rows)), questionnaire)
    assert file.submitted_at.tolist() == [None] * 3
    assert 'such as "01/02/2026": 2.' in str(file.notes[0])


def test_voiced_kana_from_macos_are_joined_and_old_kanji_are_kept():
    name = unicodedata.normalize("NFD", "緑が丘") + "\ufa19社"
    assert read_districts([source(f"code,name\n1,{name}\n")]).districts[0].name == "緑が丘\ufa19社"


def test_a_record_with_typographic_signs_and_full_width_digits():
    assert samples(TABLE.replace("-", "−").replace("\n0.00,", "\n０．００,")) == samples(TABLE)


@pytest.mark.parametrize("cell", ["#DIV/0!", "n/a", "about 0"])
def test_a_records_bad_first_row_is_not_taken_for_a_header(cell):
    with pytest.raises(InputError, match=f'row 2: The sample "{cell}"'):
        samples(TABLE.replace("\n0.00,", f"\n{cell},"))


def test_a_header_of_channel_numbers_is_still_a_header():
    assert samples(TABLE.replace("NS,EW,UD", "1,2,3")) == samples(TABLE)


def test_an_hv_table_with_no_rows_says_so():
    with pytest.raises(InputError, match="a header but no rows"):
        read_hv([source("frequency_hz,hv\n")])
