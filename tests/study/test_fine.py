"""The fine presets keep the promises of docs/validation/fine.md."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import scm
from scm.report.bench import HAFS
from scm.scheme.registry import load_scheme
from support.cases import weak_convection

ROOT = Path(__file__).parents[2]
FITS = {path.stem: tomllib.loads(path.read_text()) for path in (ROOT / "examples/fits").glob("*.toml")}
STORMS, OTHERS = FITS["mynn3-fine"]["cases"], FITS["mynn3-fine"]["protect"]
PAGE = (ROOT / "docs/validation/fine.md").read_text().replace("`", "")
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]] for line in PAGE.splitlines() if line.startswith("| ")
]
each = pytest.mark.parametrize(
    ("fine", "base"), [(name, FITS[name]["schemes"][0]) for name in ("mynn3-fine", "edmf-tke-fine")]
)


@cache
def score(case, scheme, on_hafs=False):
    return scm.run(case, scheme, HAFS if on_hafs else None).score


@each
def test_it_differs_from_its_base_as_its_fit_and_the_page_say(fine, base):
    after, before = (load_scheme(name).scheme.model_dump() for name in (fine, base))
    changed = {name: value for name, value in after.items() if value != before[name]}
    fixed, varied = (FITS[fine][key]["scheme"] for key in ("set", "vary"))
    assert changed.keys() == {*fixed, *varied} and changed.items() >= fixed.items()
    listed = {
        row[1]: [*map(tomllib.loads, (f"x = {x}" for x in row[2:4]))]
        for row in ROWS
        if row[0] == fine and row[1] in after
    }
    assert listed == {name: [{"x": before[name]}, {"x": value}] for name, value in changed.items()}


@each
def test_storms_gain_on_both_grids_and_other_weather_does_not_lose(fine, base):
    assert max(score(case, fine) for case in STORMS) < 0.07
    gains = [np.mean([score(c, base, hafs) - score(c, fine, hafs) for c in STORMS]) for hafs in (False, True)]
    assert gains[0] > 0.07 and gains[1] > 0.9 * gains[0]
    assert all(score(case, fine) <= score(case, base) + 0.02 for case in OTHERS)


@each
def test_the_page_has_today_s_scores(fine, base):
    rows = {row[0]: row for row in ROWS}
    for scheme in (fine, base):
        printed = [float(rows[case][ROWS[0].index(scheme)]) for case in STORMS + OTHERS]
        assert printed == pytest.approx([score(case, scheme) for case in STORMS + OTHERS], abs=0.005)


def test_mynn_entrains_under_weak_heating():
    """In the fourth hour of the DALES team's cblweak, the lowest heat flux is at 1220 m."""
    result = scm.run(weak_convection(), "mynn3-fine")
    assert result.diagnostics["pbl_height"] == pytest.approx(1220.0, rel=0.1)
    assert result.means["updraft_active"] == 1
    assert result.means["wtheta"].min() < -0.01 * result.means["heat_flux"]  # its base has none below 0


@pytest.mark.parametrize("name", FITS)
def test_a_fits_file_is_a_study(name, cli):
    command = (ROOT / f"examples/fits/{name}.toml").read_text().split()[2]
    done = cli(command, ROOT / f"examples/fits/{name}.toml", "--dry-run", "--workers", 1)
    assert done.status == 0 and "runs" in done.out + done.err
