"""Excel workbooks, read with openpyxl."""

import io
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from .delimited import MAX_COLUMNS, NoHeaderError, read_delimited
from .reading import Hints, Reading, listed, quoted
from .sheet import Sheet
from .text import MAX_HEADER_ROWS, MAX_ROWS, check_rows, check_size, read_bytes


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # exact, and never mistaken for a number with grouped thousands
    return "" if value is None else " ".join(str(value).replace('"', "").split())


def _lines_by_sheet(path: Path) -> dict[str, list[str]]:
    import openpyxl

    content, sheets = io.BytesIO(read_bytes(path)), {}
    try:
        check_size(path, sum(member.file_size for member in zipfile.ZipFile(content).infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # many programs state them wrongly
                rows = islice(sheet.iter_rows(values_only=True), MAX_ROWS + MAX_HEADER_ROWS + 1)
                sheets[sheet.title] = ["\t".join(map(_text, row[:MAX_COLUMNS])) for row in rows]
                check_rows(path, len(sheets[sheet.title]) - MAX_HEADER_ROWS)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in any of zipfile's, XML's and openpyxl's ways
        raise InputError(f"{path}: cannot be read as an Excel workbook (.xlsx): {error}.") from None
    return sheets


def read_workbook(path: Path, hints: Hints) -> Sheet:
    """The one worksheet that holds a table, or the one that `hints` names."""
    sheets = _lines_by_sheet(path)
    if hints.sheet is not None and len(sheets) > 1:
        if hints.sheet not in sheets:
            raise InputError(f"{path}: there is no sheet {quoted(hints.sheet)}, only {listed(list(sheets))}.")
        sheets = {hints.sheet: sheets[hints.sheet]}
    tables: dict[str, Sheet | InputError] = {}
    others: list[InputError] = []
    for name, lines in sheets.items():
        reading = Reading(f"{path}, sheet {quoted(name)}", "Excel workbook")
        try:
            tables[name] = read_delimited(lines, reading, hints, separators="\t")
        except NoHeaderError as error:
            others.append(error)
        except InputError as error:
            tables[name] = error
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {listed([quoted(name) for name in tables])} each hold a table. "
            "Keep one, or name it to scm new-case or scm score with --sheet."
        )
    found = next(iter([*tables.values(), *others]), InputError(f"{path}: the workbook has no visible sheet."))
    if isinstance(found, InputError):
        raise found
    return found
