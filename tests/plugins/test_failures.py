"""A user's scheme that fails in the middle of a run."""

import pytest

from support.plugins import ARGUMENTS, SHORT, plug_in, step

LATE = "if column.u[0] < -6.0 and column.cells != 40:\n    "
FAULTS_IN_THE_RUN = {
    "KeyError: 'x'": step(LATE + "{}['x']  # here"),
    "index 999 is out of bounds": step(LATE + "mixing.km[999] = 1.0  # here", compiled=True),
    "km is negative (-2)": step(LATE + "mixing.km[5] = -2.0  # here\nmixing.kh[2] = 3.0"),
    "km is not finite": step(LATE + "mixing.km[5] = np.sqrt(column.u[0])  # here\nmixing.kh[2] = 3.0"),
}


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize(("words", "body"), FAULTS_IN_THE_RUN.items(), ids=lambda x: x[:20])
def test_a_fault_in_the_run_names_time_and_line(cli, tmp_path, words, body):
    name, place = plug_in(tmp_path, body)
    done = cli("run", "tc-v35", "--scheme", name)
    assert done.status == 1
    assert words in done.err
    assert place in done.err
    assert 60 < float(done.err.split("t = ")[1].split()[0]) < 3600


def test_an_exception_in_a_plain_hook_stops_the_compiled_step_that_calls_it(cli, tmp_path):
    name, place = plug_in(
        tmp_path, f"def adjust_taper({ARGUMENTS}):\n    1 / (column.cells == 40)  # here", "Mynn"
    )
    done = cli("run", "tc-v35", "--scheme", name, *SHORT)
    assert done.status == 1
    assert "t = 10 s" in done.err
    assert place + "ZeroDivisionError" in done.err
