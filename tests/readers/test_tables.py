"""Tables as people save them give the clean file's result, or a message that names the place."""

import codecs
import io
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from scm.case.built_in import built_in_cases
from scm.case.load import load_case
from scm.case.table import read_table
from scm.errors import InputError
from support.readers import CLEAN, assert_same, case_folder, read, saved

HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS) + "\n"
CELLS = [line.split(",") for line in CLEAN.splitlines()]
IN_OTHER_UNITS = "0,27.35,18,-10\n0.5,28.1,15,-2.5\n1.5,32.85,,0.5\n3,41.6,6,0\n"
DEGREES = "z (km),theta (°C),qv (g/kg),u\n" + IN_OTHER_UNITS


def joined(separator, cell=lambda text: text, end=""):
    return "".join(separator.join(map(cell, row)) + end + "\n" for row in CELLS)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


NUMBERS = [CELLS[0], *([float(cell) if cell else None for cell in row] for row in CELLS[1:])]
SAME = {
    "utf-8 with a mark": codecs.BOM_UTF8 + DEGREES.encode(),
    "utf-8 without": DEGREES.encode(),
    "utf-16": DEGREES.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + DEGREES.encode("utf-16-be"),
    "utf-16 without a mark": DEGREES.encode("utf-16-le"),
    "windows-1252": DEGREES.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "semicolons": joined(";"),
    "tabs": joined("\t"),
    "comma and space": joined(", "),
    "spaces": joined("  ", lambda text: text or "NaN"),
    "single spaces with a blank": joined(" "),
    "aligned right with a blank": joined("", lambda text: text.rjust(9)),
    "aligned left with a blank": joined("", lambda text: text.ljust(9)),
    "decimal comma, semicolons": joined(";", lambda text: text.replace(".", ",")),
    "decimal comma, tabs": joined("\t", lambda text: text.replace(".", ",")),
    "decimal comma, spaces": joined("  ", lambda text: text.replace(".", ",") or "NaN"),
    "decimal comma, quoted": joined(",", lambda text: f'"{text.replace(".", ",")}"'),
    "grouped thousands": CLEAN.replace("1500", '"1,500"').replace("3000", '"3,000.0"'),
    "quoted": joined(",", lambda text: f'"{text}"'),
    "quoted between spaces": joined(" ", lambda text: f'"{text}"'),
    "a title": "Height and theta in Isabel, 12 Sep 2003\n2003\n\n" + CLEAN,
    "a title of two known words": "Height, theta\n" + CLEAN,
    "a hint for Excel": "sep=;\n" + joined(";"),
    "comments": f'# z and theta, 5" apart\n{HEADER}\n# the surface\n{BODY}# end\n',
    "a commented header": "# " + joined(" ", lambda text: text or "nan"),
    "a footer": CLEAN + "Source: a composite of 12 sondes\n",
    "a row of units": f"{HEADER}\nkm,degC,g/kg,m/s\n{IN_OTHER_UNITS}",
    "a row of units with brackets and a blank": f"{HEADER}\n[km],(C),g kg-1,\n{IN_OTHER_UNITS}",
    "a commented row of units": f"{HEADER}\n# km,degC,g/kg,m/s\n{IN_OTHER_UNITS}",
    "empty rows": "\n,,,\n" + CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing separators": joined(",", end=",,"),
    "an index without a title": f",{HEADER}\n" + "".join(f"{i},{row}\n" for i, row in enumerate(ROWS)),
    "a column of remarks": f"{HEADER},remark\n" + "".join(f'{row},"calm, clear"\n' for row in ROWS),
    "upper case": CLEAN.upper(),
    "aliases": "Height,THETA,Mixing ratio,U_wind\n" + BODY,
    "more aliases": "alt,Potential Temperature,mr,u\n" + BODY,
    "units in square brackets": "z [km],theta [degC],qv [g kg-1],u [m s^-1]\n" + IN_OTHER_UNITS,
    "full-width brackets": DEGREES.replace("(", "\uff08").replace(")", "\uff09"),
    "units after the name": "z_km,theta_degC,qv g/kg,u_ms\n" + IN_OTHER_UNITS,
    "superscripts": "z (km AGL),θ (℃),qv (g kg⁻¹),u (m s⁻¹)\n" + IN_OTHER_UNITS,
    "units between spaces": "z (km) theta (deg C) qv (g kg-1) u\n"
    + IN_OTHER_UNITS.replace(",,", ",NaN,").replace(",", " "),
    "a row of units between spaces": "z theta qv u\nkm degC g kg-1 m s-1\n"
    + IN_OTHER_UNITS.replace(",,", ",NaN,").replace(",", " "),
    "a column with the launch's time": f"{HEADER},time\n" + "".join(f"{row},1200\n" for row in ROWS),
    "a column of clock times": f"{HEADER},Time (UTC)\n" + "".join(f"{row},12:00:05\n" for row in ROWS),
    "wrapped titles": '"z\n(km)","theta\n(degC)","qv\n(g/kg)",u\n' + IN_OTHER_UNITS,
    "falling heights": "\n".join([HEADER, *ROWS[::-1]]),
    "a row twice": CLEAN + ROWS[-1],
    "Fortran's exponents": CLEAN.replace("0.018", "1.8D-02").replace("-10", "\N{MINUS SIGN}1.0E+01"),
    **{
        f"{gap} as a gap": CLEAN.replace(",,", f",{gap},")
        for gap in ("-9999", "-999", "-999.00", "NaN", "#N/A", " ")
    },
    "a workbook": workbook(data=NUMBERS),
    "a workbook with notes": workbook(
        notes=[["By hand"]], data=[["Isabel"], [], *([None, *r] for r in NUMBERS)]
    ),
    "a workbook of text": workbook(data=CELLS),
}


@pytest.mark.parametrize("name", SAME)
def test_a_variant_gives_the_clean_files_result(tmp_path, name):
    clean = read(tmp_path, CLEAN).table
    assert clean["qv"].z.tolist() == [0, 500, 3000] and clean["theta"].values[1] == 301.25
    assert_same(read(tmp_path, SAME[name]).table, clean)
    assert_same(load_case(case_folder(tmp_path, {"sounding.csv": SAME[name]})).sounding, clean)


@pytest.mark.parametrize(
    ("title", "value", "name", "expected"),
    [
        ("u [kt]", 100, "u", 51.44444444),
        ("speed (km/h)", 36, "speed", 10),
        ("theta [degF]", 212, "theta", 373.15),
        ("theta_sd [degC]", 0.5, "theta_sd", 0.5),
        ("wqv [g/kg m/s]", 0.3, "wqv", 3e-4),
        ("wtheta [1e-2 K m s-1]", -6, "wtheta", -0.06),
        ("uw (m² s⁻²)", -2.5, "uw", -2.5),
    ],
)
def test_units(tmp_path, title, value, name, expected):
    assert read(tmp_path, f"z [ft],{title}\n100,{value}\n").table[name].values == pytest.approx([expected])
    assert read(tmp_path, f"z [ft],{title}\n100,{value}\n").table[name].z == pytest.approx([30.48])


REFUSED = {
    "vapour of 18": (CLEAN.replace("0.018", "18"), "row 2, column qv", "no unit", "g/kg"),
    "theta of 28": (CLEAN.replace("301.25", "28"), "row 3, column theta", "28", "degC"),
    "kelvin called Celsius": ("z,T [degC]\n0,300\n", "row 2, column T", "impossible"),
    "a height twice": (CLEAN + "500,302,0.015,-2.5\n", "row 6, column theta", "500 m", "row 3"),
    "a height twice, by its own column": ("z,Temp\n0,300\n0,301\n", "row 3, column Temp", "row 2"),
    "below the surface": (CLEAN.replace("\n0,", "\n-20,"), "row 2, column z", "below"),
    "a word": (CLEAN.replace("306", "warm"), "row 4, column theta", "'warm'"),
    "an overflow": (CLEAN.replace("306", "*****"), "row 4, column theta"),
    "a spreadsheet's error": (CLEAN.replace("\n500", "\n#DIV/0!"), "row 3, column z"),
    "infinity": (CLEAN.replace("306", "inf"), "row 4, column theta"),
    "a damaged last row": (CLEAN.replace("3000", "3OOO"), "row 5, column z"),
    "an unknown unit": (CLEAN.replace("z,", "z [furlong],"), "column z", "furlong", "km"),
    "an unknown unit below": (f"{HEADER}\nfurlong,K,kg/kg,m/s\n{BODY}", "column z", "furlong"),
    "a flux in watts": ("z,wtheta [W/m2]\n0,100\n", "column wtheta", "K m/s"),
    "two different heights": ("Height,alt,theta\n0,5,300\n", "Height and alt"),
    "a bare decimal comma": (CLEAN.replace("301.25", "301,25"), "row 3", "decimal comma"),
    "two decimal marks": (joined(";").replace("301.25", "301,25"), "row 3, column theta", "ambiguous"),
    "a comma that may be either": ("z\ttheta\n0\t300\n1,500\t306\n", "row 3, column z", "ambiguous"),
    "a blank between spaces": ("z theta qv u\n0 300 0.01 2\n500 301 3\n", "row 3", "3 cells", "NaN"),
    "too few units between spaces": ("z theta qv\nkm g/kg\n0 300 10\n", "row 2", "2 units"),
    "no header": (BODY, "titles", "'z'"),
    "no heights": ("level,theta\n1,300\n", "'z'"),
    "no data": (HEADER, "no rows"),
    "nothing": ("", "empty"),
    "binary": (bytes(range(256)), "not text"),
    "an old workbook": (b"\xd0\xcf\x11\xe0" + bytes(99), ".xlsx"),
    "half a workbook": (workbook(data=NUMBERS)[:900], "Excel"),
    "a bad cell in a workbook": (workbook(a=[["z", "theta"], [], [0, 28]]), "'a', row 3, column theta"),
    "two tables in a workbook": (workbook(a=NUMBERS, b=NUMBERS), "'a', 'b'", "--sheet"),
    "half a netCDF file": (b"CDF\x01\0\0", "netCDF"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_ambiguous_or_impossible_is_named(tmp_path, name):
    content, *words = REFUSED[name]
    with pytest.raises(InputError) as refusal:
        read(tmp_path, content)
    for word in ("table.csv", *words):
        assert word in str(refusal.value)


def test_a_named_sheet_is_read(tmp_path):
    content = workbook(a=NUMBERS, b=[["z", "theta"], [1.125, 290.125]])
    assert read(tmp_path, content, sheet="b").table["theta"].z == [1.125]


def test_a_mapping_names_columns_and_units(tmp_path):
    names = ["z=lev[km]", "uw=res+sgs,qv=qv [g/kg]"]
    table = read(tmp_path, "lev res sgs qv\n0.5 1 0.25 18\n", names=names).table
    assert (table["uw"].z, table["uw"].values, table["qv"].values) == ([500], [1.25], pytest.approx([0.018]))


def test_what_is_left_out_of_a_cases_table_reaches_the_runs_notes(cli, tmp_path):
    case_folder(tmp_path, {"sounding.csv": CLEAN.replace("qv", "qvv") + "-9999,300,0,0\n"})
    notes = cli("run", tmp_path, "--scheme", "louis").err
    assert "sounding.csv: columns left out: 'qvv'" in notes and "1 row left out, with no height: 6" in notes


def test_large_tables_are_refused_before_they_are_parsed(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="100 MB"):
        read_table(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="million rows"):
        read(tmp_path, b"z,theta\n" + b"?\n" * 1_001_000)


def test_a_table_against_radius(tmp_path):
    table = read_table(saved(tmp_path, "r (km);gradient_wind (kt)\n400;10\n0;0\n"), axis="r")
    assert table["gradient_wind"].z.tolist() == [0, 4e5]


def test_the_shipped_tables_are_read_exactly():
    paths = (path for folder in built_in_cases().values() for path in folder.glob("*.csv"))
    for path in (path for path in paths if path.name != "updrafts.csv"):  # no table of its case
        lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
        expected, table = np.genfromtxt(lines, delimiter=",", names=True), read_table(path)
        assert ("z", *table) == expected.dtype.names
        for name, profile in table.items():
            assert profile.values.tolist() == expected[name][~np.isnan(expected[name])].tolist()


def test_a_shipped_case_needs_no_heavy_library():
    heavy = "{'pandas', 'xarray', 'netCDF4', 'openpyxl', 'f90nml', 'scipy'}"
    code = f"import sys, scm.case.load as l; l.load_case('tc-v35'); print({heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
