"""A scheme keeps its identity through edits, and on its way to a process that lacks its files."""

import pickle
import shutil
import subprocess
import sys

import pytest

from scm.scheme.registry import load_scheme

SCHEME = """
import scm
import helpers
from tools.limits import LEAST

class Mine(scm.Scheme):
    factor: float = 2.0

    def step(self, column, surface, own, mixing):
        mixing.km = mixing.kh = max(self.factor * helpers.viscosity(), LEAST)
"""
RECEIVER = """
import pickle, sys, types
named = pickle.load(sys.stdin.buffer)
mixing = types.SimpleNamespace()
named.scheme.step(None, None, None, mixing)
print(named.name, mixing.km, named.digest())
"""


def write(folder, viscosity=5.0, scheme=SCHEME):
    (folder / "tools").mkdir(parents=True, exist_ok=True)
    (folder / "tools/__init__.py").write_text("")
    (folder / "tools/limits.py").write_text("LEAST = 0.1")
    (folder / "helpers.py").write_text(f"def viscosity():\n    return {viscosity}")
    (folder / "mine.py").write_text(scheme)
    return f"{folder}/mine.py:Mine"


def python(code, folder, given=b""):
    done = subprocess.run([sys.executable, "-c", code], input=given, capture_output=True, cwd=folder)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_a_file_travels_with_its_neighbours_and_its_values(tmp_path):
    named = load_scheme(write(tmp_path / "home")).with_values({"factor": 3.0})
    parcel = pickle.dumps(named)
    shutil.rmtree(tmp_path / "home")
    assert python(RECEIVER, tmp_path, parcel).decode().split() == ["Mine", "15.0", named.digest()]


@pytest.mark.parametrize("definition", [SCHEME, "from mine import Mine"], ids=["in a script", "imported"])
def test_an_object_travels_without_its_script(tmp_path, definition):
    write(tmp_path / "home")
    sender = f"""{definition}
import pickle, sys
from scm.scheme.registry import load_scheme
named = load_scheme(Mine(factor=4.0))
sys.stdout.buffer.write(named.digest().encode() + pickle.dumps(named))
"""
    sent = python(sender, tmp_path / "home")
    shutil.rmtree(tmp_path / "home")
    assert python(RECEIVER, tmp_path, sent[64:]).decode().split() == ["Mine", "20.0", sent[:64].decode()]


def test_a_preset_survives_pickling():
    named = load_scheme("mynn25-revised").with_values({"length_option": 2})
    copy = pickle.loads(pickle.dumps(named))
    assert (copy.digest(), copy.scheme.description) == (named.digest(), named.scheme.description)
    assert copy.digest() != load_scheme("mynn25-revised").digest()


def test_the_digest_follows_code_and_values_but_not_comments_or_place(tmp_path):
    def digest_of(*arguments, **keywords):
        return load_scheme(write(*arguments, **keywords)).digest()

    first = digest_of(tmp_path)
    assert digest_of(tmp_path / "elsewhere") == first
    assert digest_of(tmp_path, scheme="# a remark\n" + SCHEME) == first
    assert digest_of(tmp_path, viscosity=6.0) != first
    assert digest_of(tmp_path, scheme=SCHEME.replace("max(", "min(")) != first
    assert digest_of(tmp_path, scheme=SCHEME.replace("2.0", "2.5")) != first
