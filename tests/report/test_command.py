"""`scm report`: bad input, and reports that lack something."""

from importlib.metadata import EntryPoint

import pytest

from scm.report import bench, checks, validation
from scm.report.findings.finding import Finding, Outcome, Topic
from scm.scheme import registry
from support.report import Page, copied_case, read_csv

SMALL = ("report", "--case", "tc-v35", "--scheme", "louis")
LEAKY = """
import scm

class Leaky(scm.Scheme):
    def step(self, column, surface, own, mixing):
        mixing.km = mixing.kh = 10.0
        mixing.theta_source = 1.0e-4
"""


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("--case", "tc-v3"), "Did you mean 'tc-v35'?"),
        (("--scheme", "luis"), "Did you mean 'louis'?"),
        (("--case", "gabls1", "--case", "gabls1"), "two cases are called 'gabls1'"),
        (("--scheme", "louis", "--scheme", "louis"), "two schemes are called 'louis'"),
        (("--tolerance", 0.1), "needs a --baseline"),
        (("--baseline", "x", "--tolerance", -1), "0 or more"),
        (("--baseline", "x", "--tolerance", "nan"), "finite"),
        (("somewhere", "--case", "gabls1"), "--case does not apply"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, arguments, says):
    done = cli("report", *arguments, "--out", tmp_path / "out")
    assert done.status == 2 and says in done.err
    assert not (tmp_path / "out").exists()


def test_it_needs_a_folder_that_it_can_write(cli, tmp_path):
    assert "give --out DIR" in cli(*SMALL).err
    (tmp_path / "file").touch()
    done = cli(*SMALL, "--out", tmp_path / "file")
    assert done.status == 2 and "is not a folder" in done.err and not done.out


def test_a_report_that_cannot_be_finished_leaves_the_old_one(cli, tmp_path, monkeypatch):
    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    (tmp_path / "index.html").write_text(old := "Written by pbl-scm")
    monkeypatch.setattr(validation, "case_page", full_disk)
    done = cli(*SMALL, "--out", tmp_path)
    assert done.status == 2 and "No space left" in done.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("index.html", old)]


def test_a_case_without_a_reference_is_drawn_and_not_scored(cli, tmp_path):
    assert cli("report", "--case", "eyewall", "--scheme", "louis", "--out", tmp_path).status == 0
    page = Page(tmp_path)
    assert "there are no scores" in page.text and "needs --scheme mynn3-revised" in page.text
    assert len(page.values("src")) == 2


def test_a_grid_that_the_sounding_cannot_fill_is_marked_as_not_run(cli, tmp_path):
    sounding = copied_case(tmp_path, "mine", of="tc-v35@1") / "sounding.csv"
    lines = sounding.read_text().splitlines()
    sounding.write_text("\n".join(line for line in lines if not line.startswith("0,")))
    assert cli("report", "--case", sounding.parent, "--scheme", "louis", "--out", tmp_path).status == 0
    assert read_csv(tmp_path / "tables" / "doubled-grid.csv")[-1]["mine"] == "not run"
    assert "above the lowest level" in Page(tmp_path).text


def test_a_broken_installed_preset_is_a_failed_row(cli, tmp_path, monkeypatch):
    installed = {
        "louis": registry.presets()["louis"],
        "lost": EntryPoint("lost", "no_such:X", registry.GROUP),
    }
    for module in (registry, bench):
        monkeypatch.setattr(module, "presets", lambda: installed)
    assert cli("report", "--case", "gabls1", "--out", tmp_path).status == 1
    scores = {row["scheme"]: row["gabls1"] for row in read_csv(tmp_path / "tables" / "scores-other.csv")}
    assert scores["lost"] == "failed" and float(scores["louis"]) > 0.0
    assert "cannot be loaded" in Page(tmp_path).text


def test_findings_that_were_not_run_take_one_line(cli, tmp_path, monkeypatch):
    slow = [Finding("Fig. 1", f"Slow claim {n}.", "", "", lambda bench: Outcome("", True)) for n in (1, 2)]
    slow.append(Finding("Fig. 2", "Slow claim with no test.", "", ""))
    monkeypatch.setattr(validation, "topics", lambda: [Topic("Slow", "Its introduction.", slow, slow=True)])
    assert cli(*SMALL, "--out", tmp_path).status == 0
    text = Page(tmp_path).text
    assert text.count("needs --full") == 1 and "Slow claim" not in text and "Its introduction" not in text
    verdicts = [row["Verdict"] for row in read_csv(tmp_path / "tables" / "findings-slow.csv")]
    assert verdicts == ["not run", "not run", "cannot be tested in a column"]


def test_full_adds_the_checks_and_the_slow_findings(cli, tmp_path, monkeypatch):
    slow = Finding("Fig. 1", "A slow claim.", "Its test.", "1", lambda bench: Outcome("measured", True))
    monkeypatch.setattr(validation, "topics", lambda: [Topic("Slow", "", [slow], slow=True)])
    monkeypatch.setattr(checks, "PROPERTIES", ["conservation"])
    (tmp_path / "leaky.py").write_text(LEAKY)
    leaky = f"{tmp_path / 'leaky.py'}:Leaky"
    done = cli(*SMALL, "--scheme", leaky, "--scheme", "mynn3", "--full", "--out", tmp_path)
    found = read_csv(tmp_path / "tables" / "checks.csv")
    assert {row["Schemes"]: row["Status"] for row in found} == {
        "Leaky": "failed",
        "mynn3": "warned",
        "louis": "passed",
    }
    assert done.status == 1 and "scm check Leaky" in done.err
    assert read_csv(tmp_path / "tables" / "findings-slow.csv")[0]["Verdict"] == "holds"
