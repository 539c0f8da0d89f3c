"""The examples run, are sound, and come in by each of the three ways."""

import importlib
import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import scm
from scm.scheme.registry import load_scheme, presets
from scm.testing import PROPERTIES, assert_holds
from support.plugins import SHORT, plug_in, step

EXAMPLES = Path(__file__).parents[2] / "examples"
K_PROFILE = f"{EXAMPLES}/first_order.py:KProfile"
ONE_EQUATION = f"{EXAMPLES}/one_equation.py:OneEquation"
CAPPED_MYNN = f"{EXAMPLES}/mynn_length.py:CappedMynn"
HOUR = {"time.duration": 3600, "time.average": [1800, 3600]}


@pytest.mark.parametrize("name", [K_PROFILE, ONE_EQUATION, CAPPED_MYNN], ids=lambda name: name.split(":")[-1])
def test_an_example_beats_no_scheme_and_is_sound(name):
    assert scm.run("tc-v35@1", name).score < 0.7
    assert scm.run("gabls1", name).score < 1.0
    for each in PROPERTIES:
        assert_holds(name, each, examples=9)


def test_the_first_order_example_is_short():
    assert len((EXAMPLES / "first_order.py").read_text().splitlines()) < 40


def test_the_length_of_the_mynn_example_is_its_own():
    capped = scm.run("tc-v35", CAPPED_MYNN, HOUR).means["mixing_length"]
    free = scm.run("tc-v35", CAPPED_MYNN, HOUR | {"scheme.longest": 1000}).means["mixing_length"]
    assert capped.max() < 40.0 < free.max()


HOOKED_MYNN = """
import scm
from scm_schemes.mynn import Mynn

class Hooked(Mynn):
    @scm.compiled
    def adjust_length(self, column, surface, own, mixing):
        for k in range(1, column.cells):
            own.length[k] = (own.length[k] ** -2 + 40.0**-2) ** -0.5
"""


@pytest.mark.parametrize("name", [K_PROFILE, ONE_EQUATION, ":Hooked"], ids=lambda name: name.split(":")[-1])
def test_plain_python_gives_the_numbers_of_compiled_code(name, tmp_path, caplog):
    file, _, class_name = name.rpartition(":")
    source = Path(file).read_text() if file else HOOKED_MYNN
    (tmp_path / "fast.py").write_text(source)
    (tmp_path / "plain.py").write_text(source.replace("    @scm.compiled\n", ""))
    plain, compiled = (
        scm.run("gabls1", f"{tmp_path}/{each}.py:{class_name}", HOUR) for each in ("plain", "fast")
    )
    assert "runs as plain Python, which is slow" in caplog.text
    for variable in ("u", "v", "theta", "km"):
        np.testing.assert_allclose(plain.means[variable], compiled.means[variable], rtol=1.0e-9, atol=1.0e-9)


def test_an_object_gives_what_its_file_gives():
    by_object = scm.run("tc-v35", type(load_scheme(K_PROFILE).scheme)(exponent=3.0), HOUR)
    assert by_object.summary() == scm.run("tc-v35", K_PROFILE, HOUR | {"scheme.exponent": 3.0}).summary()


def test_compiled_code_is_cached_and_follows_every_edit(tmp_path):
    name, _ = plug_in(tmp_path, step("mixing.km = viscosity()", compiled=True))
    file = tmp_path / "mine.py"
    file.write_text("from helpers import viscosity\n" + file.read_text())
    for value in (7.0, 8.0):
        helper = f"import scm\n@scm.compiled\ndef viscosity():\n    return {value}"
        (tmp_path / "helpers.py").write_text(helper)
        assert scm.run("tc-v35", name, HOUR).means["km"][5] == value
    later = subprocess.run(
        [sys.executable, "-m", "scm", "run", "tc-v35", "--scheme", name], capture_output=True
    )
    assert later.returncode == 0
    assert b"Compiling" not in later.stderr


VISCOSITY = 7.0


def viscosity():
    return VISCOSITY


def test_compiled_code_follows_a_constant_that_changes_in_a_notebook(monkeypatch):
    class Cell(scm.Scheme):
        @scm.compiled
        def step(self, column, surface, own, mixing):
            mixing.km = viscosity()
            mixing.kh = 1.0

    for value in (7.5, 8.5):
        monkeypatch.setitem(globals(), "VISCOSITY", value)
        assert scm.run("tc-v35", Cell, HOUR).means["km"][5] == value


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a distribution's entry points on the path, as pip would."""

    def with_entry_points(package, points):
        info = tmp_path / f"{package.replace('-', '_')}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        lines = (f"{name} = {target}\n" for name, target in points.items())
        (info / "entry_points.txt").write_text("[scm.schemes]\n" + "".join(lines))
        importlib.invalidate_caches()
        presets.cache_clear()

    monkeypatch.syspath_prepend(tmp_path)
    yield with_entry_points
    presets.cache_clear()


def test_the_example_package_adds_presets(cli, install, tmp_path):
    project = tomllib.loads((EXAMPLES / "package/pyproject.toml").read_text())["project"]
    shutil.copy(EXAMPLES / "package/scm_cubic.py", tmp_path)
    install(project["name"], project["entry-points"]["scm.schemes"])
    assert "A cubic K profile, 600 m deep" in cli("list").out
    assert "depth" in cli("show", "cubic").out
    assert json.loads(cli("run", "tc-v35", "--scheme", "cubic-shallow", "--json").out)["score"] < 0.5
    assert cli("check", "cubic", "--examples", 9).status == 0


def test_broken_entry_points_harm_nothing_else(cli, install, tmp_path):
    (tmp_path / "crashes.py").write_text("print('hello')\nraise SystemExit(3)")
    broken = {
        "absent": "no_such_module:X",
        "crash": "crashes:X",
        "odd": "math:pi",
        "garbled": "not a target!",
    }
    install("careless", broken | {"louis": "crashes:X"})
    listed = cli("list")
    assert listed.status == 0
    assert listed.out.count("BROKEN") == len(broken) + 1
    assert "careless/louis" in listed.out
    assert "hello" not in listed.out.splitlines()
    assert cli("run", "tc-v35", "--scheme", "louis", *SHORT).status == 0
    done = cli("run", "tc-v35", "--scheme", "crash")
    assert done.status == 2
    assert "crashes.py, line 2" in done.err
