"""`scm les`: its folder, its checkpoints, and what it refuses."""

import errno
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import xarray as xr

import scm
from scm.simulation import driver, figures, legs
from support.fields import Flow, as_cm1, as_wrf, saved
from support.flows import TINY

COMMAND = ["les", "tc-v45", *TINY, "--fields", 300]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    from scm.cli import main

    folder = tmp_path_factory.mktemp("les") / "whole"
    with pytest.raises(SystemExit) as exit:
        main([str(word) for word in (*COMMAND, "--threads", 1, "--out", folder)])
    assert not exit.value.code
    return folder


@pytest.fixture(autouse=True)
def no_figures(unbroken, monkeypatch):
    """They take longer than the runs."""
    monkeypatch.setattr(figures, "draw_profiles", lambda *_: figures.new_figure(1, 1))
    monkeypatch.setattr(figures, "draw_slices", lambda *_: figures.new_figure(1, 1))


def assert_same(folder, unbroken):
    for name in ("reference.csv", "sounding.csv", "summary.json"):
        assert (folder / name).read_bytes() == (unbroken / name).read_bytes()
    for name in ("les.nc", "fields/fields_300.nc", "fields/fields_900.nc"):
        assert xr.load_dataset(folder / name).equals(xr.load_dataset(unbroken / name))
    assert not list(folder.rglob(".*-*.n*"))


def after_steps(monkeypatch, count, action):
    step = driver.Simulation._step

    def counted(self, dt):
        step(self, dt)
        if self.steps == count:
            action(self)

    monkeypatch.setattr(driver.Simulation, "_step", counted)


def test_the_table_of_updrafts_is_that_of_the_dataset(unbroken):
    table, means = (
        np.genfromtxt(unbroken / "updrafts.csv", delimiter=",", skip_header=1, names=True),
        unbroken / "les.nc",
    )
    for name in ("updraft_mass_flux", "uw_updraft", "vw_updraft"):
        assert table[name].any()
        np.testing.assert_allclose(table[name], xr.load_dataset(means)[name], rtol=1e-6)


def test_the_folder_is_a_case_and_its_command_remakes_it(cli, unbroken, tmp_path):
    summary = json.loads((unbroken / "summary.json").read_text())
    run = json.loads(cli("run", unbroken, "--scheme", "louis", "--json").out)
    assert 0.0 < run["score"] < 2.0
    assert run["reference_noise"] == pytest.approx(summary["sampling_error"], rel=0.01)
    assert run["reference"]["peak_inflow"] == pytest.approx(summary["diagnostics"]["peak_inflow"])
    assert min((unbroken / name).stat().st_size for name in ("profiles.png", "slices.png")) > 30_000
    assert (
        cli(*shlex.split(summary["command"])[1:-1], tmp_path, "--threads", 3, "--checkpoint", 0.02).status
        == 0
    )
    assert_same(tmp_path, unbroken)


def test_an_les_of_its_own_folder_repeats_it(cli, unbroken, tmp_path):
    finished = cli("les", unbroken, *TINY[:4], "--fields", 300, "--threads", 1, "--json", "--out", tmp_path)
    assert json.loads(finished.out)["score"] < 1e-5


def test_a_snapshot_holds_the_flow_over_the_ground(unbroken):
    fields, means = (xr.load_dataset(unbroken / name) for name in ("fields/fields_900.nc", "les.nc"))
    assert fields.u.dims == ("time", "z", "y", "x_face")
    assert fields.v[0].mean(("x", "y_face")).values == pytest.approx(means.v_series[-1].values, abs=1.0)
    assert fields.theta[0].mean(("x", "y")).values == pytest.approx(means.theta_series[-1].values, abs=0.1)
    w, v = fields.w[0, 2].values, fields.v[0, 1:3].values.astype(float).mean(0)
    covariance = (0.5 * (w + np.roll(w, 1, 0)) * (v - v.mean())).mean()
    assert float(fields.vw_resolved[0, 2]) == pytest.approx(covariance, rel=1e-3)


def test_scm_fields_finds_the_solver_s_fluxes_in_each_layout(unbroken, tmp_path):
    path = unbroken / "fields/fields_900.nc"
    own = xr.load_dataset(path).isel(time=0).astype(float)
    values = [own[name].to_numpy() for name in ("u", "v", "w", "theta", "qv")]
    flow = Flow(own["z_face"].to_numpy(), 100.0, 100.0, *values, 1e5 + own["pressure"].to_numpy())
    for each in (path, saved(as_cm1(flow), tmp_path / "cm1.nc"), saved(as_wrf(flow), tmp_path / "wrf.nc")):
        found = scm.fields(each)
        for name in ("uw", "vw", "wtheta"):
            solver = own[f"{name}_resolved"].to_numpy()[1:-1]
            np.testing.assert_allclose(found[name], solver, atol=1e-4 * abs(solver).max())


def test_ctrl_c_keeps_every_step(cli, unbroken, tmp_path, monkeypatch):
    after_steps(monkeypatch, 77, lambda _: signal.raise_signal(signal.SIGINT))
    stopped = cli(*COMMAND, "--out", tmp_path)
    assert (stopped.status, np.load(tmp_path / "checkpoint.npz")["steps"]) == (130, 77)
    assert "Resuming" in cli(*COMMAND, "--out", tmp_path).err
    assert_same(tmp_path, unbroken)


def test_a_killed_run_resumes(cli, unbroken, tmp_path):
    words = [sys.executable, "-m", "scm", *map(str, COMMAND), "--checkpoint", "0.001", "--out", tmp_path]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
        while not (tmp_path / "checkpoint.npz").exists():
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    assert cli(*COMMAND, "--out", tmp_path).status == 0
    assert_same(tmp_path, unbroken)


def test_a_full_disk_loses_nothing(cli, unbroken, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        after_steps(patch, 100, lambda _: patch.setattr(os, "fsync", full))
        stopped = cli(*COMMAND, "--out", tmp_path)
    assert stopped.status == 2
    assert "No space left on device. The same command resumes." in stopped.err
    assert "Resuming" in cli(*COMMAND, "--out", tmp_path).err
    assert_same(tmp_path, unbroken)


@pytest.mark.parametrize(
    ("wind", "report"),
    [(np.inf, r"[\d.]+ m: u is not finite"), (2e3, r"2[0-4]\d[.\d]* m: the wind ran away")],
)
def test_a_run_that_blows_up_says_where_and_keeps_its_checkpoint(cli, tmp_path, monkeypatch, wind, report):
    def spoil(run):
        run.stepper.state[0, 5, 2] = wind
        run.stepper.start(project=False)

    after_steps(monkeypatch, 100, spoil)
    failed = cli(*COMMAND, "--out", tmp_path)
    kept = np.load(tmp_path / "checkpoint.npz")
    assert failed.status == 1
    assert re.search(rf"blew up at t = \d+ s and z = {report}", failed.err)
    assert f"The checkpoint at {kept['time']:.0f} s is kept" in failed.err
    assert np.isfinite(kept["state"]).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [(["--seed", 2], "--seed was 1, not 2"), (["--set", "forcing.radius=5e4"], "the case differs")],
)
def test_another_run_is_not_resumed(cli, unbroken, change, cause):
    refused = cli(*COMMAND, *change, "--out", unbroken)
    assert refused.status == 2
    assert cause in refused.err


def test_a_damaged_checkpoint_is_named(cli, unbroken, tmp_path):
    (tmp_path / "checkpoint.npz").write_bytes((unbroken / "checkpoint.npz").read_bytes()[:5000])
    assert "checkpoint.npz is damaged" in cli(*COMMAND, "--out", tmp_path).err


def test_errors_gives_a_member_for_each_source(cli, tmp_path):
    times = [*TINY[4:], "--threads", 1, "--json"]
    summary = json.loads(
        cli(
            "les", "tc-v45", "--spacing", 100, "--width", 1600, *times, "--errors", "--out", tmp_path / "a"
        ).out
    )
    coarse = cli(
        "les", tmp_path / "a", "--spacing", 200, "--width", 1600, *times[4:], "--out", tmp_path / "b"
    )
    assert {name.split("-")[0] for name in summary["members"]} == {"sampling", "width", "spacing", "model"}
    assert {"model-subgrid", "model-subgrid-opposite"} < summary["members"].keys()
    assert summary["members"]["spacing-coarse"] == pytest.approx(json.loads(coarse.out)["score"], rel=0.25)
    assert summary["reference_noise"] > max(summary["members"].values())


def test_seeds_on_a_cluster_give_the_numbers_of_a_run_here(cli, unbroken, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as cluster:
        seeds = ["--seed", 1, "--seed", 2, "--scheduler", cluster.scheduler_address]
        finished = cli(*COMMAND, *seeds, "--json", "--out", tmp_path)
    first, second = json.loads(finished.out)
    assert first["diagnostics"] != second["diagnostics"]
    assert_same(tmp_path / "tc-v45-seed-1", unbroken)


def test_a_dry_run_gives_the_cost_and_writes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.delattr(legs, "Simulation")
    cost = json.loads(cli("les", "tc-v45", "--dry-run", "--json", "--out", tmp_path / "none").out)
    assert (cost["shape"], cost["spacing"], cost["width"]) == ([64, 64, 77], 50.0, 3200.0)
    assert 60 < cost["memory_bytes"] / cost["cells"] < 150
    assert "would refuse" in cli("les", "tc-v45", "--spacing", 0.5, "--dry-run").err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--spacing", 0.5], "of memory"),
        (["--spacing", 0], "spacing = 0.0"),
        (["--width", "nan"], "width = nan"),
        (["--width", 100], "is 2 cells"),
        (["--spacing", 1000, "--width", 1e4], "4 levels"),
        (["--seed", -1], "seed = -1"),
        (["--threads", 0], "threads = 0"),
        (["--checkpoint", -1], "checkpoint = -1"),
        (["--fields", 1e-3], "snapshots"),
        (["--spin-up", 40], "must be over 50 m"),
        (["--set", "les.smagorinksy=0.2"], "Did you mean 'les.smagorinsky'"),
        (["--set", "scheme.alpha1=0.2"], "an LES has no scheme"),
        (["--width", 500, "--errors"], "--errors needs runs at twice the spacing"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, tmp_path, words, cause):
    refused = cli("les", "tc-v45", *words, "--out", tmp_path / "out")
    assert refused.status == 2
    assert cause in refused.err
    assert not list(tmp_path.iterdir())
