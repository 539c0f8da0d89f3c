"""Write small plug-in files, with one line marked as the fault."""

import textwrap

HEAD = "import numpy as np\nimport scm\nfrom scm_schemes.mynn import Mynn\n"
ARGUMENTS = "self, column, surface, own, mixing"
STEP = f"def step({ARGUMENTS}):\n    mixing.km = mixing.kh = 1.0\n"
SHORT = ["--set", "time.duration=600", "--set", "time.average=[300,600]", "--set", "time.step=10"]


def step(body, compiled=False):
    return "@scm.compiled\n" * compiled + STEP + textwrap.indent(body, "    ")


def plug_in(folder, body, base="scm.Scheme"):
    """The scheme's name, and the place of the line that is marked `# here`."""
    mark = "" if "# here" in body else "  # here"
    text = f"{HEAD}class Mine({base}):{mark}\n{textwrap.indent(body, '    ')}\n"
    (folder / "mine.py").write_text(text)
    return f"{folder}/mine.py:Mine", f"mine.py, line {text[: text.index('# here')].count(chr(10)) + 1}: "
