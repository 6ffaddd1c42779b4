"""CSV, xlsx and JSON as a header over numbered rows of cells."""

import csv
import io
import json
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from corrlab.loading import limits
from corrlab.loading.part import Unreadable

DELIMITERS = ",;\t|"
HEADER_WITHIN = 50
Row = Sequence[Any]


@dataclass
class Grid:
    """`cut` is the number of a last row that stops short. `sheet` is its name in a workbook."""

    header: list[str]
    rows: list[Row]
    numbers: list[int]
    cut: int | None = None
    sheet: str = ""


def simple(name: object) -> str:
    """A column's name, whatever its letter case and spacing."""
    return re.sub(r"[\s-]+", "_", str(name).strip("\ufeff \t\xa0").casefold())


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def from_text(text: str, known: Collection[str]) -> Grid:
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    start = text[:200_000]
    delimiter = max(DELIMITERS, key=lambda d: _header(_split(start, d), known)[1])
    rows: list[Row] = list(_split(text, delimiter))
    grid = _grid(rows, known)
    ragged = len(grid.rows) > 1 and len(grid.rows[-1]) < len(grid.rows[-2])
    if ragged and grid.numbers[-1] == len(rows) and not text.endswith(("\n", "\r")):
        grid.rows.pop()
        grid.cut = grid.numbers.pop()
    return grid


def _split(text: str, delimiter: str) -> Iterator[Row]:
    padded = delimiter != "\t" and f"{delimiter} " in text.partition("\n")[0][:200]
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=padded)


def from_workbook(content: bytes, known: Collection[str]) -> list[Grid]:
    from openpyxl import load_workbook

    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which are not read.
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs store wrong ones.
                rows = islice(sheet.iter_rows(values_only=True), limits.ROWS + 1)
                sheets[sheet.title] = [[_unescaped(cell) for cell in row] for row in rows]
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise Unreadable(f"It is a damaged workbook ({error}). Save it again.") from error
    grids = []
    for title, cells in sheets.items():
        if len(cells) > limits.ROWS:
            raise Unreadable(limits.TOO_LONG)
        grids.append(_grid(list(cells), known))
        grids[-1].sheet = title if len(sheets) > 1 else ""
    return [grid for grid in grids if grid.header] or grids[:1]


def _unescaped(cell: object) -> object:
    if isinstance(cell, str) and "_x" in cell:
        return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), cell)
    return cell


def from_json(text: str) -> Grid:
    """jsPsych's list of trials, or several such lists one after another, as JATOS saves them."""
    decoder, trials, at = json.JSONDecoder(), [], 0
    try:
        while found := re.compile(r"\S").search(text, at):
            value, at = decoder.raw_decode(text, found.start())
            if isinstance(value, dict) and isinstance(value.get("trials"), list):
                value = value["trials"]
            trials += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        raise Unreadable(
            f"Its JSON is damaged or cut off at line {error.lineno}, column {error.colno}. "
            "Save or download it again."
        ) from error
    numbered = {n: trial for n, trial in enumerate(trials, 1) if isinstance(trial, dict)}
    header = list({name: None for trial in numbered.values() for name in trial})
    rows: list[Row] = [[_flat(trial.get(name)) for name in header] for trial in numbered.values()]
    return Grid(header, rows, list(numbered))


def _flat(value: object) -> object:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _header(rows: Iterable[Row], known: Collection[str]) -> tuple[int, tuple[int, int]]:
    """The index of the row that is most like a header, and how like one it is."""
    scores = [
        (len({simple(cell) for cell in row} & set(known)), sum(not is_blank(cell) for cell in row))
        for row in islice(rows, HEADER_WITHIN)
    ]
    best = max(scores, default=(0, 0))
    return scores.index(best) if scores else 0, best


def _grid(rows: list[Row], known: Collection[str]) -> Grid:
    top, (matches, width) = _header(rows, known)
    if not width:
        return Grid([], [], [])
    if not matches:
        # A spreadsheet that expects another delimiter puts each whole line in the first column.
        for delimiter in ",;":
            lines = (str(row[0] or "") if row else "" for row in rows)
            again: list[Row] = [next(csv.reader([line], delimiter=delimiter), []) for line in lines]
            if _header(again, known)[1][0] > 1:
                return _grid(again, known)
    header = ["" if cell is None else str(cell).lstrip("\ufeff") for cell in rows[top]]
    kept = [
        (number, row)
        for number, row in enumerate(rows[top + 1 :], top + 2)
        if not all(map(is_blank, row)) and row[1:] != rows[top][1:]
    ]
    return Grid(header, [row for _, row in kept], [number for number, _ in kept])
