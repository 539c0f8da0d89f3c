"""The README's figures and the pages' links are true, and the manual stays short."""

import json
import re
import runpy
from pathlib import Path
from statistics import fmean

import pytest

from scm.report.answers import INQUIRIES, answer
from scm.report.bench import Bench
from scm.report.findings.measures import HURRICANE_CASES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "cases/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MANUAL = sorted((ROOT / "docs/manual").glob("*.md"))


def table_in(page, first):
    """By row and column."""
    text = re.search(rf"^\| {first} \|.*\n(\|.*\n)+", (ROOT / page).read_text(encoding="utf-8"), re.M)[0]
    header, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in text.splitlines())
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


def test_the_tables_of_scores_are_the_baselines():
    baseline = json.loads((ROOT / "tests/baseline/scores.json").read_text())["scores"]
    shown = table_in("docs/validation/scores.md", "preset")
    for name, scores in baseline.items():
        assert shown[name] == {case: f"{x:.2f}" for case, x in scores.items()}
    for name, row in table_in("README.md", "preset").items():
        assert row["eight storms"] == f"{fmean(baseline[name][case] for case in HURRICANE_CASES):.2f}"
        assert row["gabls1"] == shown[name]["gabls1"]


@pytest.mark.parametrize("inquiry", INQUIRIES, ids=lambda inquiry: inquiry.name)
def test_each_tables_first_answer_is_todays(inquiry):
    question, setting = inquiry.questions[0], inquiry.settings[0]
    verdict = answer(Bench(HURRICANE_CASES), question, setting).verdict
    printed = table_in("docs/validation/answers.md", inquiry.name)[question.text][setting.title]
    numbers = [float(number) for number in re.findall(r"[+-][\d.]+", printed)]
    assert numbers == pytest.approx([verdict.difference, *verdict.difference_interval], abs=0.002)


def test_the_readmes_answers_are_those_of_the_tables():
    section = (ROOT / "README.md").read_text(encoding="utf-8").split("## Answers")[1].split("\n## ")[0]
    quoted = re.findall(r"[+-][\d.]+ \[.*?\]", section)
    tables = (ROOT / "docs/validation/answers.md").read_text(encoding="utf-8")
    assert len(quoted) > 4 and [figures for figures in quoted if figures not in tables] == []


def test_the_table_of_cases_is_todays():
    refresh = runpy.run_path(str(ROOT / "tests/baseline/refresh.py"))
    assert refresh["table_of_cases"]() in (ROOT / "cases/README.md").read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page_of_the_manual():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in MANUAL if f"(docs/manual/{page.name})" not in readme] == []


def test_the_manual_is_short():
    assert 0 < sum(len(page.read_text(encoding="utf-8").split()) for page in MANUAL) <= 12_000


def test_the_generated_pages_are_up_to_date():
    pages = runpy.run_path(str(ROOT / "docs/site/generate.py"))["pages"]()
    stale = [page.name for page, text in pages.items() if page.read_text(encoding="utf-8") != text]
    assert not stale, "run python docs/site/generate.py"
