import json

import pytest

from scm.testing import PROPERTIES
from support.plugins import plug_in, step

FEW = ("--examples", "18")
NEGATIVE = step("mixing.kh = 1.0 - surface.wind_10m / 8.0  # here")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_sound_scheme_gets_a_table_and_leaves_no_files(cli, tmp_path):
    done = cli("check", "louis", "--examples", 5)
    assert done.status == 0
    assert all(f"\n{name} " in done.out for name in PROPERTIES)
    assert done.out.endswith(" 0 failed.\n")
    assert not list(tmp_path.iterdir())


def test_a_known_quirk_is_a_named_warning(cli):
    done = cli("check", "mynn25", "--only", "zigzag", "--json")
    (zigzag,) = json.loads(done.out)["properties"]
    assert (done.status, zigzag["status"]) == (0, "warned")
    assert "Known quirk (zigzag" in zigzag["findings"][0]["excuse"]


def test_a_failure_is_saved_and_replayed_from_anywhere_until_it_is_mended(cli, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    name, place = plug_in(home, NEGATIVE)
    done = cli("check", name, "--only", "bounds", "--out", home / "failures", *FEW)
    assert done.status == 1
    assert place in " ".join(done.out.split())
    home = home.rename(tmp_path / "moved")
    file = home / "failures/Mine-bounds.json"
    again = cli("check", "--replay", file, "--json")
    assert again.status == 1
    assert "kh is negative" in json.loads(again.out)["properties"][0]["findings"][0]["message"]
    assert cli("check", "louis", "--replay", file).status == 0
    plug_in(home, step("pass"))
    assert cli("check", "--replay", file).status == 0


def test_the_seed_decides_the_columns(cli, tmp_path):
    name, _ = plug_in(tmp_path, step("mixing.kh = 1.0 - surface.wind_10m / 20.0"))
    runs = [cli("check", name, "--only", "bounds", "--json", "--seed", seed, *FEW).out for seed in (1, 1, 2)]
    found = [json.loads(run)["properties"] for run in runs]
    assert found[0] == found[1] != found[2]


def test_a_parameter_that_is_set_is_not_varied(cli, tmp_path):
    name, _ = plug_in(tmp_path, "bad: bool = False\n" + step("mixing.km = 0.5 - self.bad"))
    assert cli("check", name, "--only", "bounds", *FEW).status == 1
    assert cli("check", name, "--only", "bounds", "--set", "scheme.bad=false", *FEW).status == 0


def test_findings_are_printed_even_if_they_cannot_be_saved(cli, tmp_path):
    name, _ = plug_in(tmp_path, NEGATIVE)
    done = cli("check", name, "--only", "bounds", "--out", "mine.py", *FEW)
    assert done.status == 1
    assert "kh is negative" in done.out
    assert "not saved" in done.err


def replay(**changes):
    return json.dumps({"format": 1, "scheme": "louis", "property": "finite", "scenario": {}} | changes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "not valid JSON"),
        ("[]", "not a replay file"),
        (replay(format=2), "reads format 1"),
        (replay(property="finit"), "Did you mean 'finite'"),
        (replay(scheme="gone.py:Mine"), "cannot be read"),
        (replay(scenario={"wnd": 3}), "Did you mean 'scenario.wind'"),
        (replay(scenario={"cells": 2}), "scenario.cells = 2"),
        (replay(scenario={"wind": 500}), "150"),
        (replay(scenario={"theta": 0}), "scenario.theta"),
        (replay(scenario={"parameters": {"alpha1": 1}}), "scheme.alpha1"),
    ],
)
def test_a_bad_replay_file(cli, tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    done = cli("check", "--replay", "bad.json")
    assert done.status == 2
    assert "bad.json: " in done.err
    assert words in done.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "name a scheme"),
        (("luis",), "Did you mean 'louis'"),
        (("louis", "--only", "zig-zag"), "Did you mean 'zigzag'"),
        (("louis", "--examples", "0"), "--examples"),
        (("louis", "--set", "time.step=5"), "only scheme.KEY"),
        (("mine.py:Mine",), "Did you mean 'flicker'"),
    ],
)
def test_bad_arguments(cli, tmp_path, arguments, words):
    plug_in(tmp_path, step("pass") + "\ndef quirks(self):\n    return {'flickr': 'It flickers.'}")
    done = cli("check", *arguments)
    assert done.status == 2
    assert words in done.err
