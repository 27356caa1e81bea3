"""A table of two columns, as a spreadsheet or a data logger saves it."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.formats.files import read_text
from kinjoint.formats.headings import names_time, unit_of
from kinjoint.geometry.quantities import Quantity, kind_of, plain_unit, split_quantity

_Row = tuple[int, list[str]]
_STARTS_AS_NUMBER = re.compile(r"['\"]?[-+\N{MINUS SIGN}]?[.,]?\d")
# A spreadsheet's #N/A or #DIV/0! starts no comment, and nor does a cell of hashes.
_COMMENT = re.compile(r'^(?:"?#(?![A-Z]+[/!?]|#*[,;\t]\s*[-+]?\d)|sep=).*', re.MULTILINE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?![\de])")


def read_joint_table(path: Path) -> tuple[list[Quantity], list[Quantity]]:
    """The values of two joints."""
    headings, rows = _two_columns(path, "a value of each joint")
    comma = _has_decimal_commas(path, rows)
    first, second = (_column(path, rows, index, headings, ("angle", "length"), comma) for index in (0, 1))
    return first, second


def _two_columns(path: Path, what: str) -> tuple[list[list[str]], list[_Row]]:
    """The headings, and the rows."""
    rows = _rows(path)
    start = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), len(rows))
    headings, rows = [cells for _, cells in rows[:start] if len(cells) > 1], rows[start:]
    # Further columns may hold remarks. With numbers in them, it would be a guess which one is meant.
    if not any(_STARTS_AS_NUMBER.match(cell) for _, cells in rows for cell in cells[2:]):
        rows = [(line, cells[:2]) for line, cells in rows]
    for line, cells in rows:
        if len(cells) != 2:
            raise KinJointError(f"{path}, line {line}: '{' '.join(cells)[:60]}' is not {what}. Correct it.")
    if len(rows) < 2:
        raise KinJointError(f"{path} needs two or more rows, each with {what}.")
    return headings, rows


def read_table(path: Path) -> tuple[list[float], list[Quantity]]:
    """Seconds and values. A heading may name its column's unit, as in "angle (rad)"."""
    headings, rows = _two_columns(path, "a time and a value")
    comma = _has_decimal_commas(path, rows)
    swapped = any(names_time(cells[1]) and not names_time(cells[0]) for cells in headings[-1:])
    times = _column(path, rows, int(swapped), headings, ("time",), comma)
    for (line, _), before, time in zip(rows[1:], times, times[1:], strict=False):
        if time.value <= before.value:
            raise KinJointError(f"{path}, line {line}: the time does not rise. Put it first, and sort the rows by it.")
    return [time.value for time in times], _column(path, rows, int(not swapped), headings, ("angle", "length"), comma)


def _is_data(cells: list[str]) -> bool:
    """A first row with one bad cell is still no heading, and a title may start with a number."""
    numbers = [bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells]
    return any(numbers) and (len(cells) > 1 or not re.search(r"[^\W\d]", cells[0]))


def _rows(path: Path) -> list[_Row]:
    """With their line numbers, and without comments, empty rows and empty columns."""
    text = _COMMENT.sub("", read_text(path, fallback="cp1252"))
    last = re.sub(r'"[^"]*"', "x", text.rstrip(" \n\t;,|").rpartition("\n")[2]).strip()
    # With only spaces between the columns, a comma between digits marks decimals.
    spaced = re.fullmatch(r"\S*[^\s,] +[-+]?\d\S*", last)
    separator = next((mark for mark in ";|\t" if mark in last), " " if spaced else ",")
    if separator == " ":
        text = re.sub(r" +(?=[(\[\N{FULLWIDTH LEFT PARENTHESIS}])", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise KinJointError(f"{path} is no table: {error}. Save it as CSV.") from error
    used = sorted({index for _, cells in rows if any(cells[1:]) for index, cell in enumerate(cells) if cell})
    kept = [(line, [cells[index] for index in used if index < len(cells)]) for line, cells in rows if any(cells)]
    return [(line, cells) for line, cells in kept if cells]


def _has_decimal_commas(path: Path, rows: list[_Row]) -> bool:
    """Beside 0,5 the cell 1,250 is one and a quarter, and 1.250 may well be over a thousand."""
    marked = [(line, cell) for line, cells in rows for cell in cells if "," in cell or "." in cell]
    comma = any("," in cell and not _GROUPED.match(cell) for _, cell in marked)
    for line, cell in marked if comma else ():
        if (grouped := _GROUPED.match(cell)) and grouped[1] == ".":
            raise KinJointError(f"{path}, line {line}: the point in '{cell}' may mark thousands. Save it without.")
    return comma


def _column(
    path: Path, rows: list[_Row], index: int, headings: list[list[str]], kinds: tuple[str, ...], comma: bool
) -> list[Quantity]:
    unit = ""
    for heading in (cells[index] for cells in headings[-2:]):
        alone = len(headings) > 1 and kind_of(plain_unit(heading)) in kinds
        if (named := plain_unit(heading) if alone else unit_of(heading, kinds)) is None:
            raise KinJointError(
                f"{path}: the heading '{heading[:60]}' has no unit of {' or '.join(kinds)} that can be read. "
                "Head the columns like time (s) and angle (deg)."
            )
        unit = named or unit
    column = []
    for line, cells in rows:
        found = split_quantity(cells[index], f"{path}, line {line}", comma)
        if found is None or (found.unit and found.kind not in kinds):
            raise KinJointError(f"{path}, line {line}: '{cells[index][:60]}' is no {' or '.join(kinds)}. Correct it.")
        column.append(Quantity(found.number, found.unit or unit))
    return column
