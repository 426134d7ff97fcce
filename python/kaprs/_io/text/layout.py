"""How a text table is laid out: its separator, its header and the lines above it."""

import csv
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from kaprs._base import limits
from kaprs._convert.cells import SPREADSHEET_ERRORS, kind_of

Record = tuple[int, list[str]]

MARKS = ("#", "%")


@dataclass
class Layout:
    """A separator of " " stands for any run of blanks. `skipped` lines precede the first row."""

    separator: str = ","
    width: int = 0
    skipped: int = 0
    header: list[str] | None = None
    kinds: list[str] = field(default_factory=list)
    konect: str | None = None
    numbered: bool = False
    """Whether the first column may hold R's row numbers, over which it writes no name."""
    remarked: list[str] | None = None
    """Without a header, the words of a comment above the rows that may name the columns."""
    notes: list[str] = field(default_factory=list)

    def is_comment(self, cells: list[str]) -> bool:
        """Whether a row that starts with # or % is a remark, and not about the node "#tag"."""
        if not cells[0].startswith(MARKS) or cells[0].strip() in SPREADSHEET_ERRORS:
            return False
        label = cells[0].lstrip("#%")[:1].strip() and self.kinds[:1] == ["text"]
        return not (label and len(cells) == self.width)

    def compared(self, cells: list[str]) -> list[tuple[str, str]]:
        """For each column of numbers, dates or clocks, that kind and the kind of the row's cell."""
        pairs = zip(self.kinds, cells, strict=False)
        return [(usual, kind_of(cell)) for usual, cell in pairs if usual not in ("text", "empty")]


def records(lines: Iterable[str], separator: str, skipped: int = 0) -> Iterator[Record]:
    """The cells of each row that is not blank, with the number of its first line."""
    number, finished = skipped + 1, False

    def prepared() -> Iterator[str]:
        nonlocal finished
        for at, line in enumerate(itertools.islice(lines, skipped, None), skipped + 1):
            if at == number and line.startswith(MARKS) and line.count('"') % 2:
                line = line.replace('"', "")
            yield line.replace("\t", " ").strip(" \n") + "\n" if separator == " " else line
        finished = True

    # A cell may be a whole line. The limit is shared by the process, so it is never lowered.
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE))
    reader = csv.reader(prepared(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if finished:
                raise csv.Error
            if len(cells) > 1 or (cells and cells[0].strip(" \t")):
                yield number, cells
            number = skipped + reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {number:,}: a quotation mark is never closed") from None
