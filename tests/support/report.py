"""Small inputs for reports, and readers of what a report wrote."""

import csv
import shutil
from html.parser import HTMLParser

from scm.case.built_in import built_in_folder

# It passes the trial that a plug-in gets as it loads, and breaks at its sixth step unless told to last.
FRAGILE = """
import scm

class Counted(scm.Variables):
    steps = scm.state("1", "steps so far", at="scalar")

class Fragile(scm.Scheme):
    Variables = Counted
    lasts: float = scm.parameter(6.0, "1", "steps until it breaks")

    def step(self, column, surface, own, mixing):
        own.steps += 1.0
        mixing.km = mixing.kh = 10.0 if own.steps < self.lasts else float("nan")
"""


def fragile_scheme(folder):
    (folder / "fragile.py").write_text(FRAGILE)
    return f"{folder / 'fragile.py'}:Fragile"


def parameter_file(folder, name, base="louis", **values):
    lines = [f'base = "{base}"', "[parameters]", *(f"{key} = {value}" for key, value in values.items())]
    (folder / f"{name}.toml").write_text("\n".join(lines))
    return folder / f"{name}.toml"


def copied_case(folder, name, title="A copy", of="tc-v35"):
    """A built-in case under another name and title."""
    case = shutil.copytree(built_in_folder(of), folder / name)
    lines = (case / "case.toml").read_text().splitlines()
    lines = [f"title = '{title}'" if line.startswith("title =") else line for line in lines]
    (case / "case.toml").write_text("\n".join(lines))
    return case


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Page(HTMLParser):
    """The tags of a report's page with their attributes, and its text."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed((folder / "index.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]
