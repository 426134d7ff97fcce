"""Workbooks of Excel and LibreOffice. A sheet is read as the text that saving it would give."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from kaprs import _core
from kaprs._base import limits
from kaprs._base.wording import listed, quoted
from kaprs._convert.options import Options
from kaprs._convert.tables import names
from kaprs._io.formats.workbook_trial import Trial
from kaprs._io.streams import BLOCK, File
from kaprs._io.text.delimited import TextTable

OPTIONS = frozenset({"sheet", "header", "decimal"})
_COMPOUND = b"\xd0\xcf\x11\xe0"
_DAMAGED = "this is no workbook, or it is damaged or has a password"
_FAR = "a cell lies too far from the rest: delete the rows and columns beyond the table"
_GLANCED_ROWS = 50
_BREAKS = re.compile(r"[\r\n\0]+")


def owns(file: File) -> bool:
    """Whether this is a compound file, as .xls is, or an archive as .xlsx, .xlsb and .ods are."""
    marks = ("[Content_Types].xml", "content.xml")
    return file.head.startswith(_COMPOUND) or any(each.name in marks for each in file.members)


class SheetTable(TextTable):
    """One sheet, with titles and a header where a person put them."""

    _line = "row"

    def __init__(self, file: File, options: Options, narrowest: int = 3) -> None:
        with _opened(file) as (book, trial):
            sheet, notes = _chosen(book, trial, options.sheet)
            content = _as_text(sheet, options.decimal or ".")
        text = File(file.name, len(content), partial(io.BytesIO, content))
        super().__init__(text, replace(options, separator=",", encoding=None), narrowest)
        self.notes[:0] = notes


@contextmanager
def _opened(file: File) -> Iterator[tuple[Any, Trial | None]]:
    try:
        import python_calamine
    except ImportError:
        raise ImportError("workbooks need python-calamine: pip install 'kaprs[excel]'") from None
    content = file.content()
    unpacked = sum(map(_checked_size, file.members))
    limits.check_expansion(unpacked, len(content))
    trial = Trial(content, unpacked, python_calamine)
    # Opening .xls or .ods loads every sheet. The others load a sheet when it is asked for.
    eager = not any(each.name == "[Content_Types].xml" for each in file.members)
    if eager and (failure := trial.failure()):
        raise ValueError(f"{_DAMAGED}, or {_FAR}" if failure.too_large else _DAMAGED)
    try:
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        yield book, None if eager else trial
    except BaseException as error:
        theirs = isinstance(error, python_calamine.CalamineError | OSError | OverflowError)
        if theirs or type(error).__name__ == "PanicException":
            raise ValueError(f"{_DAMAGED} ({error})") from None
        raise


def _checked_size(member: File) -> int:
    """Reading to the end tests the checksum, which calamine does not wait for."""
    with member.open() as stream:
        return sum(map(len, iter(partial(stream.read, BLOCK), b"")))


def _loaded(book: Any, trial: Trial | None, titles: list[str]) -> list[Any]:
    if trial and (failure := trial.failure(titles)):
        cause = _FAR if failure.too_large else "the workbook is damaged"
        advice = ", or choose another `sheet`" * (failure.too_large and len(titles) > 1)
        raise ValueError(f"in the sheet {quoted(titles[failure.n_loaded])}, {cause}{advice}")
    return [book.get_sheet_by_name(title) for title in titles]


def _chosen(book: Any, trial: Trial | None, wanted: str | int | None) -> tuple[Any, list[str]]:
    """The sheet that was asked for, or the only one with a table, or with sources and targets."""
    known = book.sheet_names
    # A chart has no cells, or only a copy of those that it shows.
    grids = [each for each in book.sheets_metadata if "WorkSheet" in str(each.typ)]
    if wanted is not None:
        if (title := known[_position(known, wanted)]) not in (each.name for each in grids):
            raise ValueError(f"the sheet {quoted(title)} holds a chart or a macro, and no table")
        return _loaded(book, trial, [title])[0], []
    visible = [each.name for each in grids if "Hidden" not in str(each.visible)]
    if not visible:
        raise ValueError("the workbook has no visible sheet of cells: give `sheet`")
    sheets = _loaded(book, trial, visible)
    filled = [sheet for sheet in sheets if sheet.height] or sheets[:1]
    tables = [sheet for sheet in filled if sheet.height > 1 and sheet.width > 1] or filled
    found = tables if len(tables) == 1 else list(filter(_names_edges, tables))
    if len(found) != 1:
        raise ValueError(
            f"the sheets {listed([sheet.name for sheet in found or tables], 20)} all hold tables: "
            "choose one with `sheet`"
        )
    note = f"Read the sheet {quoted(found[0].name)} of {listed(known)}; `sheet` chooses another."
    return found[0], [note] * (len(filled) > 1)


def _position(known: list[str], wanted: str | int) -> int:
    for spelling in (str, lambda name: name.strip().casefold()) if isinstance(wanted, str) else ():
        if (name := spelling(wanted)) in (spelled := list(map(spelling, known))):
            return spelled.index(name)
    if re.fullmatch(r"-?\d{1,9}", str(wanted)) and -len(known) <= int(wanted) < len(known):
        return int(wanted)
    raise ValueError(f"`sheet` names no sheet, {quoted(wanted)}: they are {listed(known, 20)}")


def _names_edges(sheet: Any) -> bool:
    rows = sheet.to_python(nrows=_GLANCED_ROWS)
    return any(names.names_edges([str(cell) for cell in row]) for row in rows)


def _as_text(sheet: Any, decimal: str) -> bytes:
    """A line for each row, so that messages give the row that the user sees."""
    _core.require_memory(100.0 * sheet.height * sheet.width, "the sheet")
    rows, (top, left) = sheet.to_python(), sheet.start or (0, 0)
    # A cell that is merged down a column, as a day is over its events, holds for all those rows.
    for (first, column), (last, _) in getattr(sheet, "merged_cell_ranges", None) or ():
        if 0 <= first - top < len(rows) and 0 <= column - left < sheet.width:
            for row in rows[first - top + 1 : max(last - top + 1, 0)]:
                row[column - left] = rows[first - top][column - left]
    text = io.StringIO("\n" * top)
    text.seek(top)
    spelled = ([_spelled(cell, decimal) for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(spelled)
    return text.getvalue().encode()


def _spelled(cell: Any, decimal: str) -> str:
    if isinstance(cell, str):
        return cell if cell.isprintable() else _BREAKS.sub(" ", cell)
    if isinstance(cell, float):
        if not cell.is_integer():
            return repr(cell).replace(".", decimal)
        # Excel keeps 15 digits, and this spelling gets a warning if it is an identifier.
        return str(int(cell)) if abs(cell) <= 2**53 else repr(cell).replace(".", decimal)
    return str(cell)
