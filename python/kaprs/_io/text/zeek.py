"""The tab-separated logs of Zeek, whose columns are named in a line that starts with #fields."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from kaprs._convert.cells import common_kind
from kaprs._convert.options import Options
from kaprs._io.streams import File
from kaprs._io.text.delimited import TextTable
from kaprs._io.text.layout import Layout

_DIRECTIVE = re.compile(r"^#.*", re.MULTILINE)
_ESCAPE = re.compile(r"\\x([0-7][0-9a-f])", re.IGNORECASE)
_CONTAINER = re.compile(r"(set|vector|table)\b")
_KINDS = dict.fromkeys(["time", "interval", "count", "int", "double", "port"], "number")
_KINDS |= {"addr": "text", "subnet": "text"}


def owns(file: File) -> Any:
    """Whether the file starts as Zeek's logs do, also after `zeek-cut -c`."""
    return re.match(r"#separator \S+ *\n|#fields\t", file.opening)


def time_among(fields: list[str]) -> int | None:
    """The position of a log's time. A `date` beside it is only what some message claims."""
    return fields.index("ts") if "ts" in fields else None


class ZeekTable(TextTable):
    """One log, or several of one kind that were joined."""

    between_hosts = has_lists = True

    def __init__(self, file: File, options: Options, narrowest: int = 3) -> None:
        self._rows_only = _Rows(file.name, file.size, file.opener)
        self._rows_only.declare(file.lines(options.encoding))
        super().__init__(self._rows_only, replace(options, decimal="."), narrowest)
        self.unset, self.own_time = self._rows_only.unset, time_among(self._rows_only.fields)

    def as_lists(self, column: int, cells: Any) -> Any:
        log = self._rows_only
        if column not in log.containers:
            return cells
        escaped = "".join(f"\\x{byte:02x}" for byte in log.set_separator.encode())

        def members(cell: Any) -> list[str]:
            found = (each for each in str(cell).split(log.set_separator) if each not in log.unset)
            return [each.replace(escaped, log.set_separator) for each in found]

        return cells.astype(object).map(members)

    def _laid_out(self, head: list[str], options: Options, narrowest: int) -> Layout:
        log = self._rows_only
        rows = [line.split(log.separator) for line in head if line.strip()]
        cells = [[row[at] for row in rows] for at in range(len(log.fields))]
        kinds = [common_kind(x for x in column if x.strip() not in log.unset) for column in cells]
        for at, declared in enumerate(log.types[: len(kinds)]):
            kinds[at] = kinds[at] if kinds[at] == "date" else _KINDS.get(declared, kinds[at])
        return Layout(log.separator, len(log.fields), header=log.fields, kinds=kinds)


class _Rows(File):
    """The log as plain delimited text. Directives become blank, so lines keep their numbers."""

    separator: str
    fields: list[str]
    types: list[str]
    unset: Collection[str]
    set_separator: str
    containers: set[int]

    def declare(self, lines: Iterator[str]) -> None:
        """Take in the directives at the top."""
        self.separator, self.set_separator, found = "\t", ",", {}
        for line in lines:
            if line.startswith("#separator "):
                self.separator = _unescaped(line[11:].strip(" \n"))
                if not re.fullmatch(r'[^"\n\r \x00\x80-\U0010ffff]', self.separator):
                    raise ValueError("the separator of this Zeek log is not a single character")
            elif line.startswith("#set_separator"):
                self.set_separator = _unescaped(line[15:].rstrip("\n")) or ","
            elif line.startswith("#"):
                name, *values = line[1:].rstrip().split(self.separator)
                found[name] = values
            elif line.strip():
                break
        if not found.get("fields"):
            raise ValueError("this Zeek log has no line #fields that names its columns")
        self.fields, self.types = found["fields"], found.get("types", [])
        self.containers = {at for at, kind in enumerate(self.types) if _CONTAINER.match(kind)}
        self.unset = (*found.get("unset_field", ["-"]), *found.get("empty_field", ["(empty)"]))

    def blocks(self, encoding: str | None) -> Iterator[str]:
        mark, n_lines = re.escape(self.separator), 0
        # To Zeek a quotation mark is a character like any other.
        quotation = re.compile(rf'(?<![^{mark}\n]) *"[^{mark}\n]*')
        for block in super().blocks(encoding):
            if block.startswith("#") or "\n#" in block:
                block = _DIRECTIVE.sub(self._blanked, block)
            count = block.count("\n")
            if block.count(self.separator) != count * (len(self.fields) - 1):
                self._check_widths(block, n_lines)
            n_lines += count
            if '"' in block:
                block = quotation.sub(lambda cell: '"' + cell[0].replace('"', '""') + '"', block)
            yield block

    def _blanked(self, directive: re.Match[str]) -> str:
        name, *values = directive[0].rstrip().split(self.separator)
        if name == "#fields" and values != self.fields:
            raise ValueError("this file joins Zeek logs with different fields: pass them as a list")
        return ""

    def _check_widths(self, block: str, n_earlier: int) -> None:
        for number, line in enumerate(block.split("\n"), n_earlier + 1):
            if line.strip() and (width := line.count(self.separator) + 1) != len(self.fields):
                raise ValueError(
                    f"line {number:,} has {width} of the log's {len(self.fields)} fields: if the "
                    "log was cut short there, remove the line"
                )


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
