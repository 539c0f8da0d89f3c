"""Schemes and helpers for the tests of sweeps, sensitivity and calibration."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import psutil

from scm.case.built_in import built_in_cases

QUICK = {"time.step": 200}  # a run takes about 2 ms, and keeps its reference
SET_QUICK = ("--set", "time.step=200")
_PATIENCE = 120.0  # s

SCHEMES = '''
import math
import os
import signal
import time
from contextlib import suppress

import scm


class Awkward(scm.Scheme):
    """Constant K. Above 60 m2/s it waits while the folder $GATE exists, and some values go wrong."""

    k: float = scm.parameter(30.0, "m2 s-1", "viscosity", bounds=(0.0, 1000.0), sweep=(10.0, 100.0))

    def setup(self, column, surface, own, mixing):
        gate = os.environ.get("GATE", "")
        if self.k > 60.0 and os.path.isdir(gate):
            with suppress(FileNotFoundError):  # the gate has just been opened
                open(os.path.join(gate, str(os.getpid())), "w").close()
            while os.path.isdir(gate):
                time.sleep(0.02)
        if self.k == 901.0:
            os.kill(os.getpid(), signal.SIGKILL)
        if self.k == 902.0:
            raise ValueError("=no good")

    def step(self, column, surface, own, mixing):
        mixing.km = mixing.kh = math.nan if self.k == 903.0 else self.k


class Product(scm.Scheme):
    """Only the product of its parameters matters."""

    a: float = scm.parameter(2.0, sweep=(2.0, 20.0))
    b: float = scm.parameter(2.0, sweep=(2.0, 20.0))

    @scm.compiled
    def step(self, column, surface, own, mixing):
        for k in range(column.cells + 1):
            mixing.km[k] = mixing.kh[k] = self.a * self.b


class Ishigami(scm.Scheme):
    """Reports the function of Ishigami and Homma, with a = 7 and b = 0.1."""

    class Variables(scm.Variables):
        value = scm.diagnostic("1", "the function", at="scalar")

    x1: float = scm.parameter(0.0, sweep=(-math.pi, math.pi))
    x2: float = scm.parameter(0.0, sweep=(-math.pi, math.pi))
    x3: float = scm.parameter(0.0, sweep=(-math.pi, math.pi))

    def step(self, column, surface, own, mixing):
        own.value = math.sin(self.x1) * (1.0 + 0.1 * self.x3**4) + 7.0 * math.sin(self.x2) ** 2


class Linear(Ishigami):
    """Reports 3 x1 - x2."""

    def step(self, column, surface, own, mixing):
        own.value = 3.0 * self.x1 - self.x2
'''


def write_scheme(folder, name):
    """One of `SCHEMES`, as --scheme takes it."""
    (folder / "mine.py").write_text(SCHEMES)
    return f"{folder / 'mine.py'}:{name}"


def copy_case(folder, name="tc-v25"):
    return shutil.copytree(built_in_cases()[name], folder)


def runs_in(folder):
    """The runs that a study has committed."""
    if (folder / "study.sqlite").exists():
        with (
            suppress(sqlite3.OperationalError),
            closing(sqlite3.connect(folder / "study.sqlite")) as database,
        ):
            return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def change_database(folder, *statements):
    with closing(sqlite3.connect(folder / "study.sqlite")) as database, database:
        for statement in statements:
            database.execute(statement)


def wait_for(condition):
    deadline = time.monotonic() + _PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def waiting_at(gate):
    """The process ids of the workers that `Awkward` is holding."""
    return [int(path.name) for path in gate.iterdir()]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*arguments, environment=None, **options):
    """`python ARGUMENTS` in a process group of its own. It is killed at the end if it is still there."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in (environment or {}).items()},
        text=True,
        start_new_session=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
