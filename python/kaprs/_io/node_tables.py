"""Tables of nodes that lie beside the edges. They supply isolated nodes, and attributes."""

import itertools
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from kaprs._base.warnings import warn
from kaprs._base.wording import counted, quoted
from kaprs._convert import attributes, columns
from kaprs._convert.cells import is_integer, kind_of
from kaprs._convert.labels import label_array, share_a_pattern
from kaprs._convert.objects import containers
from kaprs._convert.objects.libraries import Snapshot
from kaprs._convert.options import Options
from kaprs._convert.storage import Contents
from kaprs._convert.tables import names
from kaprs._convert.tables.nodes import tidy, typed_labels
from kaprs._io import collecting, ordering
from kaprs._io.formats import format_of, workbooks
from kaprs._io.streams import File, naming

_NODES = re.compile(
    r"(node|vertex|vertice)s?(list|table|info|data|attributes|attrs|labels|names)?"
    r"|attributes|attrs|metadata|knoten"
)
_EDGES = re.compile(r"(edge|link|arc|tie)s?(list|table)?|kanten|list|table")
_DECIMAL = re.compile(r"(?a)-?(0|[1-9]\d*)?(\.\d+)?(?<=\d)([eE][-+]?\d+)?")
# The names of the column that identifies the nodes, the likeliest first.
_KEYS = ("id", "nodeid", "vertexid", "node", "vertex", "name", "key", "index", "code", "label")
_MOST_TITLES = 10


@dataclass
class NodeTable:
    """The columns of a file, with every cell as text or None."""

    name: str
    cells: dict[str, list[str | None]]

    def describe(self, snapshot: Snapshot) -> None:
        """Make the table's nodes and attributes those of one snapshot."""
        labels = [tidy(str(label)) for label in snapshot.labels]
        if (key := self._key(labels)) is None:
            return
        rows = {label: row for row, label in enumerate(self.cells[key]) if label is not None}
        present = set(labels)
        snapshot.labels = labels + [label for label in rows if label not in present]
        known = {name: dict(zip(labels, x, strict=True)) for name, x in snapshot.attributes.items()}
        attributes.record(known, self.cells[key], self._values(key))
        snapshot.attributes = {
            name: [values.get(label) for label in snapshot.labels] for name, values in known.items()
        }
        captions = [name for name in known if names.plain(name) in ("label", "name")]
        snapshot.offer_names(*captions, numbered=snapshot.numbered)

    def describe_all(self, parts: Contents) -> None:
        """Add the table's nodes and attributes to a whole sequence."""
        if parts.sizes is not None:
            parts.notes.append(f"Skipped {quoted(self.name)}, as the nodes have no identity.")
            return
        if parts.nodes is None:
            self._name_rows(parts)
        before = [str(label) for label in label_array(parts.nodes).tolist()]
        if (key := self._key(before)) is None:
            return
        labels = collecting.add_nodes(parts, [text for text in self.cells[key] if text])
        known: attributes.Attributes = {}
        attributes.record(known, [labels.get(x or "") for x in self.cells[key]], self._values(key))
        for values in known.values():
            values.pop(None, None)
        parts.attributes = attributes.merged(parts.attributes, known)
        added = counted(len(labels) - len(before), "isolated node")
        parts.notes.append(f"{quoted(self.name)} describes the nodes, and adds {added}.")

    def _name_rows(self, parts: Contents) -> None:
        """The rows of the table are those of matrices that have no labels."""
        size, texts = parts.graphs.n_nodes, self.cells[self._likeliest(self.cells)]
        if len(set(texts) - {None}) != len(texts) or len(texts) != size:
            raise ValueError(
                f"{quoted(self.name)} does not name each of the {size:,} rows of the matrices "
                "once: correct it, or pass a list of the files without it"
            )
        containers.rename(parts, label_array(typed_labels(texts, from_text=True)))

    def _key(self, labels: Collection[str]) -> str | None:
        """The column in which most of these labels occur."""
        wanted = set(labels)
        counts = {name: len(wanted.intersection(cells)) for name, cells in self.cells.items()}
        most = max(counts.values(), default=0)
        if not any(self.cells.values()):
            return None
        if wanted and not most:
            warn(f"{quoted(self.name)} is skipped, as it lists none of the nodes that have edges")
            return None
        return self._likeliest([name for name, count in counts.items() if count == most])

    def _likeliest(self, candidates: Collection[str]) -> str:
        def rank(name: str) -> int:
            plain = names.plain(name)
            return _KEYS.index(plain) if plain in _KEYS else len(_KEYS) + (name == "")

        return min(candidates, key=rank)

    def _values(self, key: str) -> dict[str, list[Any]]:
        return {name: _typed(cells) for name, cells in self.cells.items() if name not in (key, "")}


def _typed(cells: list[str | None]) -> list[Any]:
    """Numbers, if all cells are such or missing. 007 is no number."""
    filled = {cell for cell in cells if cell not in (None, "NA", "NaN", "nan")}
    if all(cell and is_integer(cell) for cell in filled):
        return [int(cell) if cell and cell in filled else None for cell in cells]
    if all(_DECIMAL.fullmatch(cell or "") for cell in filled):
        return [float(cell) if cell and cell in filled else None for cell in cells]
    return list(cells)


def read(file: File, options: Options) -> NodeTable:
    """The table in a file."""
    with naming(name := PurePath(file.name).name):
        plain = Options(separator=options.separator, encoding=options.encoding)
        first = _first_row(file)
        if _has_key(first):
            plain = replace(plain, header=True)
        if len(first) == 1 and (_has_key(first) or ".csv" in name.lower()):
            plain = replace(plain, separator=plain.separator or ",")
        table = format_of(file).table_of(file, plain, narrowest=2)
        series = table.load(range(len(table.sample)), [])
    titles = table.names or [f"column {at}" for at in range(len(series))]
    texts = [[_text(cell) for cell in series[at]] for at in range(len(series))]
    if table.is_text and not _has_key(table.names or []) and (row := _header_among(texts)) >= 0:
        titles, texts = [each[row] or "" for each in texts], [each[row + 1 :] for each in texts]
    return NodeTable(name, {x: each for x, each in zip(titles, texts, strict=True) if any(each)})


def _header_among(texts: list[list[str | None]]) -> int:
    """The row that is the header, or -1. Under titles and over words, it looks like any other."""
    for at, row in enumerate(itertools.islice(zip(*texts, strict=True), _MOST_TITLES)):
        cells = [cell or "" for cell in row]
        lone = len(cells) > 1 and sum(map(bool, cells)) < 2
        if _has_key(cells) and not lone:
            return at
        if not lone and " " not in cells[0] and any(cells):
            break
    return -1


def described(parts: Contents, files: list[File], options: Options) -> Contents:
    """The sequence, with the nodes and the attributes in these tables."""
    for file in files:
        read(file, options).describe_all(parts)
    parts.notes = list(dict.fromkeys(parts.notes))
    return parts


def _text(cell: Any) -> str | None:
    if not pd.api.types.is_scalar(cell) or columns.is_missing(cell):
        return None
    return tidy(str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell))


def _first_row(file: File) -> list[str]:
    """The cells of the first line of a text that is no remark and no title, roughly."""
    if workbooks.owns(file):  # Its packed bytes can spell a header by chance.
        return []
    lines = [line for line in file.opening.split("\n") if line.strip(" \t,;")]
    lines = [line for line in lines if not re.match(r'"?sep=|[#%](?!.*[,;\t])', line)]
    marked = [bool(re.search(r"[,;\t|]", re.sub(r'"[^"]*"', "", line))) for line in lines]
    delimited = any(marked[:1]) or 2 * sum(marked) > len(lines)
    rows = [
        [cell.strip('"#% ') for cell in re.split(r"[,;\t|]" if delimited else " +", line.strip())]
        for line in lines[:_MOST_TITLES]
    ]
    if not rows:
        return []
    wide = next((row for row in rows if delimited and sum(map(bool, row)) > 1), rows[0])
    # R's header is a cell short, and so may be as narrow as a title.
    return rows[0] if _has_key(rows[0]) and not _has_key(wide) else wide


def _has_key(header: list[str]) -> bool:
    keyed = any(names.plain(cell) in _KEYS or names.is_identifier(cell) for cell in header[:3])
    return keyed and all(kind_of(cell) in ("text", "empty") for cell in header)


def _words(file: File) -> list[str]:
    return names.words(ordering.UNPACKED.sub("", "/".join(PurePath(file.name).parts[-2:])))


def _own_words(files: list[File]) -> list[list[str]]:
    """The words of each file's name and folder, but for those that all the files share."""
    counts = [Counter(_words(file)) for file in files]
    shared = counts[0].copy()
    for each in counts:
        shared &= each
    return [list((each - shared).elements()) for each in counts]


def set_aside(files: list[File]) -> tuple[list[File], list[File]]:
    """The files of edges, and the tables of nodes: known by their names or by their headers."""
    if share_a_pattern([file.name for file in files]):
        return files, []
    forms = []
    for file in files:
        with naming(PurePath(file.name).name):
            forms.append(format_of(file))
    headers = [_first_row(x) if form.table else [] for x, form in zip(files, forms, strict=True)]
    edgy = [names.names_edges(header) for header in headers]
    named = [any(map(_NODES.fullmatch, words)) for words in _own_words(files)]
    others = any(edgy) or any(not (form.table or form.frame) for form in forms)
    aside = [
        bool(form.table or form.frame) and not is_edgy and (is_named or (others and _has_key(row)))
        for form, is_edgy, is_named, row in zip(forms, edgy, named, headers, strict=True)
    ]
    if all(aside):
        return files, []
    pairs = list(zip(files, aside, strict=True))
    return [file for file, apart in pairs if not apart], [file for file, apart in pairs if apart]


def paired(edges: list[File], tables: list[File]) -> tuple[dict[str, File], list[File]]:
    """The table for each file of edges that has its own, by name, and the tables for all."""

    def place(file: File) -> tuple[Any, ...]:
        words = names.words(ordering.stem_of(PurePath(file.name).name))
        kept = [word for word in words if not (_NODES.fullmatch(word) or _EDGES.fullmatch(word))]
        numbers = tuple(int(word) for word in kept if word.isdecimal())
        return PurePath(file.name).parent, numbers or tuple(kept)

    places, taken = Counter(map(place, edges)), Counter(map(place, tables))
    own = {at: file for file in tables if places[at := place(file)] == 1 and taken[at] == 1}
    found = {file.name: own[place(file)] for file in edges if place(file) in own}
    return found, [file for file in tables if place(file) not in own]
