"""A fault in a user's scheme is reported in our words, with the file and the line."""

import json

import pytest

import scm
from scm.scheme.inspection import OUTPUT_ROLES, RESERVED_OUTPUTS
from scm.scheme.registry import load_scheme
from support.plugins import ARGUMENTS, SHORT, STEP, plug_in, step


def variables(declaration, base="scm.Variables"):
    return f"class Variables({base}):\n    {declaration}\n"


FAULTS_AT_LOAD = {
    "not valid Python": step("x = = 1  # here"),
    "No module named 'nowhere'": "import nowhere  # here",
    "SystemExit": "raise SystemExit  # here",
    "needs a method step": "depth: float = 1.0",
    "Did you mean 'step'": f"def stpe({ARGUMENTS}):  # here\n    pass",
    "Did you mean 'setup'": STEP + f"def set_up({ARGUMENTS}):  # here\n    pass",
    "it must be a method step(self, column,": "def step(self, column):  # here\n    pass",
    "it must be a method start(": STEP + "def start(self, column, surface, mixing, own):  # here\n    pass",
    "'depth' needs a default": "depth: float  # here\n" + STEP,
    "'depth' needs a type": "depth = 3.0\n" + STEP,
    "'depths' must be a float": "depths: list = []  # here\n" + STEP,
    "bad default: depth = -1.0": "depth: float = scm.parameter(-1.0, bounds=(0, 1))  # here\n" + STEP,
    "within its bounds": "a: float = scm.parameter(1.0, bounds=(0, 1), sweep=(0, 2))  # here\n" + STEP,
    "belongs in a class Variables": "tke: float = scm.state('', '')  # here\n" + STEP,
    "subclass of scm.Variables": "Variables = dict  # here\n" + STEP,
    "'uw' is taken": variables("uw = scm.diagnostic('', '')  # here") + STEP,
    "set mixing.km": variables("km = scm.state('', '')  # here") + STEP,
    "one of centre, face, scalar": variables("x = scm.work(at='center')  # here") + STEP,
    "must return nothing": f"def step({ARGUMENTS}):  # here\n    return column.z",
    "41 values, one per face, but was given an array of shape (40,)": step("mixing.km = column.z  # here"),
    "faces one more": step("mixing.km[1:-1] = column.z  # here", compiled=True),
    "unknown field of Column 'thetav'. Did you mean 'theta_v'": step("column.thetav  # here"),
    "unknown field of Mixing 'Km'": step("mixing.Km = 1.0  # here", compiled=True),
    "unknown field of Variables 'tke'": step("own.tke[0] = 1.0  # here"),
    "mixing.kh negative": step("mixing.km = -1.0\nmixing.km = 2.0\nmixing.kh[3] -= 5.0  # here\nx = 1"),
    "changes column.theta": step("theta = column.theta\ntheta -= 300.0  # here\nx = 1", compiled=True),
    "changes surface.heat_flux": step("surface.heat_flux = 0.0  # here"),
    "cannot change itself": "a: float = 1.0\n" + step("self.a = 2.0  # here"),
    "quirks must return": STEP + "def quirks(self):  # here\n    return ['zigzag']",
    "Use np.where": step("if column.u > 0:  # here\n    pass"),
}
FAULTS_OF_COMPILING = {
    "it has no sum(": step("mixing.km = np.sum(column.z, where=column.z > 0)  # here", compiled=True),
    "gradient": step("x = np.gradient(column.u)  # here", compiled=True),
    "make a helper a function": "def one(self):\n    return 1.0\n"
    + step("self.one()  # here", compiled=True),
}


@pytest.mark.parametrize(
    ("words", "body"), (FAULTS_AT_LOAD | FAULTS_OF_COMPILING).items(), ids=lambda x: x[:20]
)
def test_a_fault_is_bad_input(cli, tmp_path, words, body):
    name, place = plug_in(tmp_path, body)
    done = cli("run", "tc-v35", "--scheme", name)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert place in done.err
    assert ("Compiling the scheme" in done.err) <= (words in FAULTS_OF_COMPILING)


@pytest.mark.parametrize(
    ("words", "body"),
    [
        ("Did you mean 'adjust_length'", f"def adjust_lenght({ARGUMENTS}):  # here\n    pass"),
        ("subclass of Mynn.Variables", "class Variables(scm.Variables):  # here\n    pass"),
        ("already has a variable 'q'", variables("q = scm.work()  # here", "Mynn.Variables")),
        ("own.length negative", f"def adjust_length({ARGUMENTS}):\n    own.length[1:-1] -= 50.0  # here"),
        ("Did you mean 'length'", f"def adjust_length({ARGUMENTS}):\n    own.lenght  # here"),
    ],
)
def test_a_fault_in_a_variant_of_a_built_in_scheme(tmp_path, words, body):
    name, place = plug_in(tmp_path, body, "Mynn")
    with pytest.raises(scm.InputError, match=words) as caught:
        load_scheme(name)
    assert place in str(caught.value)


def test_doubtful_code_runs_with_a_note(cli, tmp_path):
    body = f"print('loading')\ndef step({ARGUMENTS}):\n    mixing.km = 1.0\ndef begin({ARGUMENTS}):\n    pass"
    done = cli("run", "tc-v35", "--scheme", plug_in(tmp_path, body)[0], "--json", *SHORT)
    assert json.loads(done.out)["scheme"] == "Mine"
    for note in (
        "Mine.step runs as plain Python",
        "left mixing.kh at zero",
        "nothing calls the method 'begin'",
    ):
        assert note in done.err


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("mine.py", "name the scheme too: mine.py:Mine."),
        ("mine.py:Mien", "Did you mean 'Mine'"),
        ("mine.py:np", "is not a scheme"),
        ("absent.py:Mine", "absent.py: cannot be read"),
    ],
)
def test_a_wrong_name(tmp_path, monkeypatch, name, words):
    plug_in(tmp_path, STEP)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(scm.InputError, match=words):
        load_scheme(name)


def test_a_fault_in_the_notes_becomes_a_note(tmp_path):
    name, place = plug_in(tmp_path, STEP + "def notes(self, means):\n    return [means['tke']]  # here")
    (note,) = load_scheme(name).notes({})
    assert place + "KeyError: 'tke'" in note


def test_a_parameter_file_finds_its_base_beside_itself(tmp_path):
    plug_in(tmp_path, "depth: float = 1.0\n" + STEP)
    (tmp_path / "deep.toml").write_text('format = 1\nbase = "mine.py:Mine"\n[parameters]\ndepth = 7.0')
    named = load_scheme(tmp_path / "deep.toml")
    assert (named.name, named.scheme.depth) == ("deep", 7.0)


def test_the_reserved_names_are_the_outputs_of_the_column():
    short = {"time.duration": 600, "time.average": [300, 600]}
    result = scm.run("tc-v35", "edmf-tke", short)
    written = {name for name in result.to_xarray().variables if not name.endswith("_series")}
    own = {name for name, v in result.scheme.scheme.Variables.variables.items() if v.role in OUTPUT_ROLES}
    assert written - own == RESERVED_OUTPUTS
