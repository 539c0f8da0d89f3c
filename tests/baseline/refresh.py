"""Remake all that follows the cases' best editions: python tests/baseline/refresh.py

That is scores.json, the README's first output and figure, and the tables of scores, of answers and of cases.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from scm.analysis.diagnostics import diagnose_reference
from scm.analysis.score import noise_by_source, reference_noise
from scm.case.built_in import built_in_cases, editions_of
from scm.case.load import load_case
from scm.case.settings import value_of
from scm.report.answers import INQUIRIES, sheets_of
from scm.report.baseline import scores_of
from scm.report.bench import Bench
from scm.report.findings.measures import HURRICANE_CASES
from scm.report.updrafts import updrafts

ROOT = Path(__file__).parents[2]


def markdown(header, rows):
    lines = [f"| {' | '.join(row)} |\n" for row in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])


def replace_in(page, pattern, new):
    text, count = re.subn(pattern, lambda _: new, page.read_text("utf-8"), count=1, flags=re.M)
    if not count:
        sys.exit(f"{page} has nothing like {pattern}")
    page.write_text(text, "utf-8")


def table_of_scores(scores):
    storms = [name for name in scores.cases if name in HURRICANE_CASES]
    names = storms + [name for name in scores.cases if name not in storms]
    rows = [[f"`{name}`", *(f"{row[case]:.2f}" for case in names)] for name, row in scores.scores.items()]
    noises = [f"*{scores.cases[name].reference_noise:.2f}*" for name in names]
    return markdown(["preset", *names], [*rows, ["*the reference's own noise*", *noises]])


def table_of_means(bench, scores, readme):
    """The README chooses the presets, and has their words."""
    storms, others = bench.built_in(*HURRICANE_CASES), ("cbl-calm", "cbl-shear", "gabls1")
    rows = []
    for name, words in re.findall(r"^\| `([^`]+)` \| ([^|]*) \| \d", readme, re.M):
        means = [fmean(each.run(case, name).score for case in storms) for each in (bench, bench.on_hafs)]
        numbers = means + [scores.scores[name][case] for case in others]
        rows.append([f"`{name}`", words, *(f"{number:.2f}" for number in numbers)])
    return markdown(["preset", "what", "eight storms", "on HAFS's levels", *others], rows)


def table_of_answers(bench, inquiry):
    def short(cell):
        verdict, figures, _ = cell.text.splitlines()
        return figures if verdict.startswith("too close") else f"**{figures}**"

    sheet, _ = sheets_of(bench, inquiry)
    return markdown(
        [inquiry.name, *sheet.header[1:]], [[text, *map(short, row)] for text, *row in sheet.rows]
    )


def table_of_updrafts(bench):
    rows = []
    for storm, models in updrafts(bench).items():
        shown = [models[name] for name in ("LES", "no taper", "wind taper", "zeta taper")]
        numbers = [getattr(each, name) for name in ("mass_flux", "share") for each in shown]
        rows.append(
            [f"`{storm}`", f"{shown[0].wind:.1f}", f"{shown[0].zeta:+.3f}", *map("{:.2f}".format, numbers)]
        )
    tapers = ["no taper", "wind", "zeta"]
    header = ["storm", "wind at 10 m (m/s)", "zeta", "M/u\\* at 200 m: LES", *tapers]
    return markdown([*header, "share of the stress: LES", *tapers], rows)


def table_of_cases():
    def cell(value, form):
        return "" if value is None else format(value, form)

    rows = []
    for case in (load_case(f"{name}@{n}") for name in built_in_cases() for n in reversed(editions_of(name))):
        if not case.is_observed and (les := diagnose_reference(case)):
            wind = value_of(case.settings, "forcing.gradient_wind") or value_of(case.settings, "forcing.u")
            radius = value_of(case.settings, "forcing.radius")
            forms = {"wind_10m": ".1f", "friction_velocity": ".2f", "pbl_height": ".0f"}
            rows.append(
                [f"`{case.name}`", cell(wind, "g"), cell(radius and radius / 1000, "g")]
                + [cell(les.values[name], form) for name, form in forms.items()]
                + [cell(reference_noise(case), ".3f")]
                + [", ".join(f"{source} {score:.3f}" for source, score in noise_by_source(case).items())]
            )
    header = (
        "case|gradient or geostrophic wind (m/s)|radius (km)|10 m wind (m/s)|u\\* (m/s)|depth (m)|noise|from"
    )
    return markdown(header.split("|"), rows)


def main():
    bench, readme = Bench(), ROOT / "README.md"
    scores, text = scores_of(bench), readme.read_text("utf-8")
    if bench.failures:
        sys.exit("\n".join(bench.failures))
    scores.write(ROOT / "tests/baseline/scores.json")
    pages = ROOT / "docs/validation"
    for page, table in (
        (readme, table_of_means(bench, scores, text)),
        (pages / "scores.md", table_of_scores(scores)),
        *((pages / "answers.md", table_of_answers(bench, inquiry)) for inquiry in INQUIRIES),
        (pages / "answers.md", table_of_updrafts(bench)),
        (ROOT / "cases/README.md", table_of_cases()),
    ):
        replace_in(page, rf"^\| {table.split()[1]} \|.*\n(\|.*\n)+", table)
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "scm",
            *shlex.split(re.search(r"scm (run .*) --out out$", text, re.M)[1]),
        ]
        printed = subprocess.check_output([*command, "--out", folder], encoding="utf-8")
        replace_in(readme, r"^```text\n(?s:.*?)^```$", f"```text\n{printed}```")
        shutil.copyfile(Path(folder, "profiles.png"), ROOT / "docs/figures/profiles.png")


if __name__ == "__main__":
    main()
