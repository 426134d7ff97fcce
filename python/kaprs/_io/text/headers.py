"""Which row of a text table is its header, and which column each name belongs to."""

import itertools
import re

from kaprs._base.wording import counted, quoted
from kaprs._convert.cells import kind_of
from kaprs._convert.options import Options
from kaprs._convert.tables import names
from kaprs._io.text.layout import MARKS, Layout, Record

_RULE = re.compile(r"[-+=|:]{3,}")  # Database shells print one under the header.
_UNIT = re.compile(r"[\[(].*[\])]|[a-zµμ]?(V|s|g|Hz|Pa)|[a-zµμ][AT]|secs?|seconds|.*volts?|°C|%")
_LONGEST_TITLE = 40


def find_start(layout: Layout, rows: list[Record], options: Options) -> None:
    """Set the header, and skip what precedes the first row: titles, the header and rules."""
    first = next((at for at, row in enumerate(rows) if _is_data(layout, row[1])), len(rows))
    header = None if options.header is False else _find_header(layout, rows, options, first)
    above = rows[: first if header is None else header]
    if titles := [cells for _, cells in above if not cells[0].startswith(MARKS)]:
        start = quoted(" ".join(titles[0]).strip())
        layout.notes.append(f"Skipped {counted(len(titles), 'line')} above the table: {start}.")
    if header is None and above and options.header is not False:
        layout.remarked = _names_in(layout, above[-1][1])
    if header is not None:
        layout.header = _aligned(layout, _uncommented(rows[header][1]))
        n_extra = len(layout.header) - len(_uncommented(rows[header][1]))
        if n_extra and not layout.header[-1] and layout.kinds[-1] != "empty":
            layout.notes.append(
                f"The rows have {counted(n_extra, 'cell')} more than the header, which is taken "
                "to name the first columns."
            )
        layout.width, layout.skipped, first = len(layout.header), rows[header][0], header + 1
        layout.kinds += ["empty"] * (layout.width - len(layout.kinds))
    for number, cells in rows[first:]:
        aside = layout.is_comment(cells) or _RULE.fullmatch("".join(cells))
        if header is None or not (aside or _are_units(layout, cells)):
            layout.skipped = number - 1
            break


def _names_in(layout: Layout, remark: list[str]) -> list[str] | None:
    """The words of a comment that has one for each column, and states no setting or sentence."""
    cells = _uncommented(remark)
    words = all(kind_of(cell) == "text" and not re.search(r"[=:]|\.$", cell) for cell in cells)
    fits = remark[0].startswith(MARKS) and len(set(cells)) == len(cells) == layout.width > 1
    return cells if words and fits and not _are_units(layout, cells) else None


def _are_units(layout: Layout, cells: list[str]) -> bool:
    """Whether a row gives the units of columns of numbers. Unlike names, those tend to repeat."""
    words = [cell for cell, kind in zip(cells, layout.kinds, strict=False) if kind == "number"]
    units = [word for word in words if _UNIT.fullmatch(word)]
    plain = len(set(units)) < len(units) or any(unit[0] in "[(" for unit in units)
    return plain and 2 * len(units) > len(words) and "number" not in map(kind_of, words)


def _is_data(layout: Layout, cells: list[str]) -> bool:
    """Whether a row is data, if perhaps bad, and no title."""
    typed = any(usual == kind for usual, kind in layout.compared(cells))
    full = len(cells) == layout.width and sum(map(bool, cells)) >= min(layout.width, 2)
    return (typed or full) and not layout.is_comment(cells)


def _find_header(layout: Layout, rows: list[Record], options: Options, first: int) -> int | None:
    """The header's position among the rows, of which `first` is the first that may be data."""
    n_remarks = sum(1 for _ in itertools.takewhile(lambda row: layout.is_comment(row[1]), rows))
    found = None
    for position in range(min(len(rows), n_remarks + _LONGEST_TITLE)):
        if found is not None and _are_units(layout, rows[position][1]):
            break
        match _looks_like(layout, rows, position, options):
            case "names":
                return position
            case "names in a remark":
                found = position
            case "words" if found is not None and _is_next_level(rows[found][1], rows[position][1]):
                continue
            # Of two rows of words, the first may name groups of columns, or the second their units.
            case "words" if found is None or layout.separator == " " or not all(rows[found][1]):
                found = position
            case "labels" if found is None and options.header:
                return position
            case "some values" if found is None:
                continue
            case "words" | "labels" | "some values" | "values":
                break
    if found is None and rows[first:] and (options.header or _is_numbered(layout, rows[first:])):
        return first
    return found


def _is_next_level(header: list[str], cells: list[str]) -> bool:
    """Whether a row needs the header to tell its columns apart, as pandas' inner levels do."""
    return not (header[0] or cells[0]) and all(header[1:]) and len(set(cells)) < len(cells)


def _looks_like(layout: Layout, rows: list[Record], position: int, options: Options) -> str:
    """What a row holds: known "names", other "words" over numbers, "labels", "values" or less."""
    remark, cells = layout.is_comment(rows[position][1]), _uncommented(rows[position][1])
    typed = any(usual == kind for usual, kind in layout.compared(cells))
    if len(cells) == layout.width and not remark and (typed or "date" in map(kind_of, cells)):
        return "values" if all(cells) else "some values"
    narrow = len(_aligned(layout, cells)) < layout.width or sum(map(bool, cells)) < 2
    if narrow or ((remark or layout.separator == " ") and len(cells) > layout.width):
        return "title"
    given = (options.time, options.source, options.target)
    wanted = {name.casefold() for name in given if isinstance(name, str) and not name.isdigit()}
    known = names.names_edges(cells) or not wanted.isdisjoint(map(str.casefold, cells))
    if known and (options.header or _differs_from(layout, cells, rows[position + 1 :])):
        return "names in a remark" if remark else "names"
    if remark:
        return "title"
    words = any(kind == "text" for _, kind in layout.compared(cells))
    return "words" if words and _differs_from(layout, cells, rows[position + 1 :]) else "labels"


def _differs_from(layout: Layout, cells: list[str], below: list[Record]) -> bool:
    """Whether a word for time stands over numbers or dates, or no cells come again as nodes."""
    typed = [at for at, kind in enumerate(layout.kinds[: len(cells)]) if kind != "text"]
    again = {cell for _, row in below if row != cells for cell in row}.intersection(cells) - {""}
    return bool(names.named("time", cells, typed)) or len(again) < min(2, len(cells) - 1)


def _is_numbered(layout: Layout, rows: list[Record]) -> bool:
    """Whether the first row is pandas' header 0, 1, 2, over more than whole numbers."""
    cells, columns = rows[0][1], zip(*(row for _, row in rows), strict=False)
    fractions = all(any(re.search(r"[.,]\d", cell) for cell in column) for column in columns)
    unlike = fractions or set(layout.kinds) != {"number"} or not cells[0]
    counting = [cell for cell in cells if cell] == [str(n) for n in range(sum(map(bool, cells)))]
    return counting and len(cells) > 2 and unlike


def _uncommented(cells: list[str]) -> list[str]:
    first = cells[0].lstrip("#% ")
    return cells if first == cells[0] else [first, *cells[1:]] if first else cells[1:]


def _aligned(layout: Layout, header: list[str]) -> list[str]:
    """The header with a name for each column, where the rows have more cells than it."""
    header, kinds = list(header), layout.kinds
    if len(header) < layout.width and layout.separator == " " and "clock" in kinds:
        at = kinds.index("clock")
        header[at:at] = [""] * min(2, layout.width - len(header))
    while len(header) < layout.width and kinds[len(header)] == "empty":
        header.append("")
    if len(header) < layout.width and names.names_edges(header):
        listed = names.is_list(header[-1]) or not layout.numbered or len(header) < layout.width - 1
        if listed and _heads_the_first_columns(layout, header):
            return header + [""] * (layout.width - len(header))
        if len(header) == layout.width - 1 and layout.numbered:
            return ["", *header]
    named_rows = (layout.numbered or kinds[0] == "date") and "number" in kinds[1:]
    named_rows &= set(kinds[1:]) <= {"number", "date", "clock"}
    numbered_rows = kinds[0] == "number" and layout.separator in " \t"
    if len(header) == layout.width - 1 and (numbered_rows or (named_rows and len(header) > 2)):
        header.insert(0, "")  # R writes no name over those of its rows.
    return header


def _heads_the_first_columns(layout: Layout, header: list[str]) -> bool:
    """Whether the cells beyond a header come last, and not from a separator within a cell."""
    places, kinds = range(len(header)), layout.kinds
    last = any(names.named(role, header, places[-1:]) for role in ("source", "target", "weight"))
    times = names.named("time", header, places)
    fits = all(kinds[at] != "text" for at in times) and (times or names.is_list(header[-1]))
    surplus = set(kinds[len(header) :]) <= {"number", "empty"} or names.is_list(header[-1])
    return bool(fits and surplus and not last)
