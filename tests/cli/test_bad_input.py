"""Bad input: one clear message and status 2, before anything is compiled."""

import shutil

import pytest

from scm.case.built_in import built_in_cases
from scm.result import run


@pytest.fixture(autouse=True)
def nothing_may_run(monkeypatch):
    monkeypatch.setattr(run, "integrate", lambda *_, **__: pytest.fail("the run started"))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(built_in_cases()["tc-v35"], tmp_path / "storm")


def assert_refused(finished, *words):
    assert (finished.status, finished.out) == (2, "")
    assert finished.err.startswith("error: ") and finished.err.count("\n") == 1
    for word in words:
        assert word in finished.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run tc-v53", ["unknown case", "Did you mean 'tc-v"]),
        ("run no/such/folder", ["no/such/folder"]),
        ("run tc-v35 --scheme myn3", ["Did you mean 'mynn3'"]),
        ("run tc-v35 --scheme missing.toml", ["missing.toml"]),
        ("run tc-v35 --scheme louis --scheme louis", ["two schemes"]),
        ("run tc-v35 --scheme mynn3 --scheme louis --set scheme.alpha1=0.1", ["louis", "scheme.alpha1"]),
        ("show lois", ["Did you mean 'louis'"]),
    ],
)
def test_unknown_names(cli, arguments, words):
    assert_refused(cli(*arguments.split()), *words)


@pytest.mark.parametrize(
    ("assignments", "words"),
    [
        ("scheme.alpha=0.1", ["Did you mean 'scheme.alpha"]),
        ("alpha1=0.1", ["'scheme.alpha1'"]),
        ("time.stp=5", ["Did you mean 'time.step'"]),
        ("radius=5", ["Did you mean 'forcing.radius'"]),
        ("time.step", ["KEY=VALUE"]),
        ("time.step=5 time.step=6", ["twice"]),
        ("scheme.alpha1=-1", ["scheme.alpha1 = -1"]),
        ("scheme.alpha1=nan", ["scheme.alpha1", "finite"]),
        ("scheme.alpha1=true", ["scheme.alpha1", "number"]),
        ("time.step=nan", ["time.step", "finite"]),
        ("time.step=0", ["time.step = 0"]),
        ("time.step=soon", ["time.step = 'soon'"]),
        ("time.step=1e-5", ["steps", "1e8"]),
        ("time.step=3000", ["time.step", "too long"]),
        ("time.average=[0,20000]", ["20000", "18000"]),
        ("time.average=[100,101]", ["holds no step"]),
        ("grid.cells=10001", ["grid.cells", "10000"]),
        ("grid.cells=1000000000000", ["grid.cells", "10000"]),
        ("grid.faces=[0,10,20,20,30,3000]", ["must rise", "faces[3]"]),
        ("grid.faces=[0,10,nan,25,30,3000]", ["grid.faces[2]", "finite"]),
        ("grid.first=100", ["first = 100"]),
        ("grid.top=4000", ["3000 m", "4000 m"]),
        ("grid.top=1500", ["sponge.bottom"]),
        ("forcing.decay_exponent=1.5", ["inertially unstable"]),
        ("forcing.gradient_wind=-5", ["inertially unstable"]),
        ("forcing.radius=75", ["forcing.radius = 75"]),
        ("surface.temperature=29", ["surface.temperature = 29"]),
        ("surface.kind=see", ["Did you mean 'sea'"]),
        ("surface.roughness=0.1", ["surface.roughness"]),
        ("thermodynamics.sounding=absent.csv", ["absent.csv"]),
    ],
)
def test_bad_overrides(cli, assignments, words):
    options = [word for assignment in assignments.split() for word in ("--set", assignment)]
    assert_refused(cli("run", "tc-v35", *options), *words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("gradient_wind", "gradientwind", ["case.toml", "Did you mean 'forcing.gradient_wind'"]),
        ("[sponge]", "[spunge]", ["Did you mean 'sponge'"]),
        ("wind_10m", "wind10m", ["Did you mean 'reference.scalars.wind_10m'"]),
        ("format = 1", "format = 2", ["format = 2"]),
        ("step = 10.0", "", ["time.step is missing"]),
        ("step = 10.0", "step = ", ["not valid TOML", "line 6"]),
    ],
)
def test_bad_case_files(cli, folder, old, new, words):
    file = folder / "case.toml"
    file.write_text(file.read_text().replace(old, new))
    assert_refused(cli("run", folder), *words)


@pytest.mark.parametrize("name", ["case.toml", "sounding.csv", "reference.csv"])
def test_an_empty_or_missing_file(cli, folder, name):
    (folder / name).write_text("")
    assert_refused(cli("run", folder), name)
    (folder / name).unlink()
    assert_refused(cli("run", folder), name)


def test_a_sounding_that_ends_below_the_top(cli, folder):
    (folder / "sounding.csv").write_text("z,theta\n0,300\n2000,310\n")
    assert_refused(cli("run", folder), "sounding.csv", "2000 m", "3000 m")


def test_an_output_folder_that_cannot_be_written(cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    for out in (tmp_path / "file", tmp_path / "file" / "below"):
        assert_refused(cli("run", "tc-v35", "--out", out), str(out))
    assert (tmp_path / "file").read_text() == "mine"
