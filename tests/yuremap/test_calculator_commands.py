import json
import subprocess
import sys

import pytest

from intensity.formats.stations import read_stations
from intensity.instrumental import instrumental_intensity
from tests.records import jma, knet, quake, rows, saved
from tests.samples import ROOT, source

QUAKE = quake(seconds=8)


def test_instrumental_prints_the_good_records_and_fails_for_the_bad(command, tmp_path):
    saved(tmp_path, [*knet(QUAKE), jma(QUAKE), *knet(QUAKE, "HALF01")[:2]])
    code, out, err = command("instrumental", ".", "--format", "csv", "--plot", "all.svg")
    assert out.startswith("station,intensity_raw,intensity,class,pga_gal,pgv_cm_s,sampling_hz")
    assert (code, "missing: UD" in err, (tmp_path / "all.svg").exists()) == (1, True, True)
    stations = read_stations([source(out)]).stations
    assert [s.intensity for s in stations] == pytest.approx([instrumental_intensity(QUAKE)] * 2, abs=1e-4)


def test_instant(command, tmp_path):
    [path] = saved(tmp_path, [source(rows(QUAKE))])
    assert "--unit" in command("instant", path)[2]
    stated = (path, "--unit", "gal", "--rate", 100)
    code, out, err = command("instant", *stated, "--format", "csv")
    lines = out.splitlines()
    assert (code, lines[0], len(lines), lines[1][:9]) == (0, "time_s,intensity,converted", 72, "0.500000,")
    [summary] = json.loads(command("instant", *stated, "--summary", "--format", "json")[1])
    assert f"rise time {summary['rise_s']} s" in err
    assert "--window" in command("instant", *stated, "--window", 60)[2]


def test_synthesize_writes_what_instrumental_reads(command, tmp_path):
    like = saved(tmp_path, knet(QUAKE))[0]
    for target in (("--distance-km", 12, "--hv", 2), ("--like", like, "--hv", like, "--plot", "wave.png")):
        assert command("synthesize", *target, "--intensity", 6.2, "--out", "wave.csv")[0] == 0
        [row] = json.loads(command("instrumental", "wave.csv", "--format", "json")[1])
        assert (row["intensity_raw"], row["sensor"]) == (pytest.approx(6.2, abs=0.01), "synthetic")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "either"),
        (("--distance-km", -3), "--distance-km"),
        (("--distance-km", 3, "--hv", "none.csv"), "none.csv"),
        (("--like", "jma.csv"), "overwrite"),
    ],
)
def test_a_refused_synthesis_leaves_the_file_alone(command, tmp_path, options, cause):
    [path] = saved(tmp_path, [jma(QUAKE)])
    code, _, err = command("synthesize", *options, "--out", "jma.csv")
    assert (code > 0, cause in err, path.read_bytes() == jma(QUAKE).data) == (True, True, True)


@pytest.mark.parametrize(
    "arguments", [["instrumental"], ["instant"], ["synthesize", "--out", "out.csv", "--like"]]
)
def test_the_calculators_load_nothing_heavy(tmp_path, arguments):
    [path] = saved(tmp_path, [jma(QUAKE)])
    command = [sys.executable, "-X", "importtime", ROOT / "manage.py", *arguments, path]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr.decode(
        errors="replace"
    )
    assert [
        name for name in ("numpy", "django", "pandas", "scipy", "matplotlib") if f" {name}\n" in imports
    ] == ["numpy"]
