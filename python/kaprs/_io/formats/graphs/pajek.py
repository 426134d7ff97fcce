"""Pajek's networks and project files. networkx reads only one plain section of lines."""

import contextlib
import math
import re
from collections.abc import Iterator
from typing import Any

from kaprs import _core
from kaprs._base import limits
from kaprs._base.wording import counted, quoted
from kaprs._convert.objects.libraries import weight_attribute
from kaprs._convert.options import Options
from kaprs._convert.time.lifetimes import Spell
from kaprs._io.formats.graphs import pajek_events
from kaprs._io.formats.graphs.network import Network
from kaprs._io.formats.graphs.pajek_lines import COMMENTS, Section, number, sections, whole
from kaprs._io.streams import File

_OF_VERTICES = ("partition", "vector")
_OTHER_OBJECTS = ("permutation", "cluster", "hierarchy")
_MARK = re.compile(r"(-?\d{1,18}|\*)(?:-(-?\d{1,18}|\*))?")


def owns(file: File) -> bool:
    """Whether the first line that is no comment opens a network or another object of a project."""
    lines = (line.strip() for line in file.opening.split("\n"))
    first = next((line for line in lines if line and not line.startswith(COMMENTS)), None)
    if re.search(r"(?i)\.(net|paj|tim)(\.(gz|bz2|xz))?$", file.name):
        return first[0] == "*" if first else len(file.head) > 4000  # The comments may be long.
    return re.match(r"(?i)\*\s*(vert(ices|ex)|network|partition|vector)\b", first or "") is not None


def networks(file: File, options: Options) -> list[Network]:
    """The file's networks. Its partitions and vectors become attributes of their nodes."""
    found: list[_Reader] = []
    columns: list[tuple[int, str, list[Any]]] = []
    kind, title, described = "network", "", False
    for section in sections(file.lines(options.encoding)):
        with section.located():
            if section.name in ("network", *_OF_VERTICES, *_OTHER_OBJECTS):
                kind, title, described = section.name, section.rest.strip('"'), False
            elif section.name == "vertices" and kind in _OF_VERTICES and not described:
                columns.append((len(found) - 1, title or kind, _column(section)))
                described = True
            elif section.name == "vertices" and (kind == "network" or described):
                found.append(_Reader(section, "" if described else title, options))
                kind, described = "network", True
            elif kind == "network" and described:
                found[-1].add(section)
            elif kind not in _OTHER_OBJECTS:
                raise ValueError(f"*{section.name} must follow the *Vertices of a network")
    if not found or (kind == "network" and not described):
        raise ValueError("a network has no *Vertices: is the file cut short?")
    for owner, name, values in columns:
        # Projects list all networks first. A column describes the last one of its size.
        fitting = (found[at].network for at in (*range(owner, -1, -1), *range(len(found))))
        if network := next((each for each in fitting if len(each.rows) == len(values)), None):
            for row, value in zip(network.rows, values, strict=True):
                row[re.sub(r"\.(clu|vec)\b.*", "", name)] = value
    return [reader.finish() for reader in found]


def _column(section: Section) -> list[Any]:
    size, values = _sizes(section)[0], [number(word) for words, _ in section for word in words]
    if len(values) != size:
        raise ValueError(f"there are {counted(len(values), 'value')} for {size:,} vertices")
    return [int(value) if value % 1 == 0 else value for value in values]


def _sizes(section: Section) -> tuple[int, int]:
    """The number of vertices, and in a two-mode network that of the first mode."""
    size, first, *_ = [*map(whole, section.rest.split() or [""]), 0]
    if not 0 <= first <= size:
        raise ValueError(f"{quoted(section.rest)} is no number of vertices")
    limits.check_nodes(size)
    _core.require_memory(700.0 * size, f"{size:,} vertices")
    return size, first


def _spells(marks: str) -> list[Spell]:
    """As in [1-3,5,8-*]. Both ends are included, and [] is at no time."""
    found: list[Spell] = []
    for mark in re.findall(r"[^,;\s]+", re.sub(r"\s*-\s*", "-", marks)):
        if not (match := _MARK.fullmatch(mark)):
            raise ValueError(f"the time marks {quoted(marks)} are not like [1-3,5,8-*]")
        start, end = match[1], match[2] or match[1]
        first, last = (
            -math.inf if start == "*" else int(start),
            math.inf if end == "*" else int(end),
        )
        if last < first:
            raise ValueError(f"the time mark {quoted(mark)} ends before it starts")
        found.append((first, last, last < math.inf))
    return found


class _Reader:
    """One network, from its vertices through its sections of lines."""

    def __init__(self, vertices: Section, title: str, options: Options) -> None:
        self.network = network = Network(title, numbered=True)
        network.lifetimes.counted = True
        self._attribute = weight_attribute(None if options.weight is None else str(options.weight))
        size, self._first_mode = _sizes(vertices)
        listed: dict[str, tuple[list[str], list[Spell] | None]] = {}
        for (key, *words), marks in vertices:
            if key in listed or len(listed) == size:
                raise ValueError(f"the vertex {quoted(key)} is one too many")
            listed[key] = words, None if marks is None else _spells(marks)
        # Vertices that are not listed still exist. Other programs list them all, under any ids.
        keys = [str(at) for at in range(1, size + 1)]
        if strange := listed.keys() - keys:
            if len(listed) < size:
                raise ValueError(f"{quoted(min(strange))} is no vertex from 1 to {size:,}")
            keys = list(listed)
        for key in keys:
            words, spells = listed.get(key, ([], None))
            row = network.rows[at := network.node(key)]
            row.update(_described(words[1:]), label=words[0] if words and words[0] else key)
            if self._first_mode:
                row["mode"] = 1 if at < self._first_mode else 2
            if spells is not None:
                network.lifetimes.nodes[at] = spells
        self._by_label = {row["label"]: at for at, row in enumerate(network.rows)}
        self._complete = len(listed) == size
        self._relations: dict[str, str] = {}

    def add(self, section: Section) -> None:
        network, arc = self.network, not section.name.startswith("edge")
        self._complete = True
        relation = None
        if match := re.match(r":\s*(\d+)\s*(.*)", section.rest):
            relation = match[1]
            self._relations[relation] = match[2].strip('" ') or self._relations.get(relation, "")
            network.relations.setdefault(relation, [])
        if section.name == "events":
            return pajek_events.play(section, network, self._vertex)
        if section.name == "matrix":
            lines, arc = self._matrix(section), not self._first_mode
        elif section.name in ("arcs", "edges", "arcslist", "edgeslist"):
            lines = self._lines(section)
        else:
            raise ValueError(f"{quoted('*' + section.name)} is no section of a Pajek file")
        network.directed = arc
        for source, target, value, spells, own_relation in lines:
            tie = network.tie(source, target, arc, value)
            if spells is not None:
                network.lifetimes.ties[tie] = spells
            if kind := own_relation or relation:
                network.relations.setdefault(kind, []).append(tie)

    def finish(self) -> Network:
        if not self._complete and any(row["label"] != key for key, row in self._keyed()):
            raise ValueError("the file ends among the vertices: is it cut short?")
        found = self.network.relations
        titles = [self._relations.get(key) or key for key in found]
        if len(set(titles)) == len(titles):
            self.network.relations = dict(zip(titles, found.values(), strict=True))
        return self.network

    def _keyed(self) -> Iterator[tuple[str, dict[str, Any]]]:
        return zip(self.network.ids, self.network.rows, strict=True)

    def _vertex(self, word: str) -> int:
        found = self.network.ids.get(word)
        if found is None:  # A minus sign only changes how the line is drawn.
            found = self.network.ids.get(word.lstrip("-0"), self._by_label.get(word))
        if found is None:
            raise ValueError(f"{quoted(word)} is none of the {len(self.network.ids):,} vertices")
        return found

    def _lines(self, section: Section) -> Iterator[tuple[int, int, Any, Any, Any]]:
        lists = section.name.endswith("list")
        for words, marks in section:
            relation = words.pop(0)[:-1] if words[0].endswith(":") and len(words) > 1 else None
            source, spells = self._vertex(words[0]), None if marks is None else _spells(marks)
            if lists:
                yield from ((source, self._vertex(at), None, spells, relation) for at in words[1:])
            elif len(words) < 2:
                raise ValueError("a line needs two vertices")
            else:
                yield source, self._vertex(words[1]), self._value(words[2:]), spells, relation

    def _value(self, words: list[str]) -> Any:
        """A number comes first, if at all, and then pairs of a name and a value."""
        valued = bool(words) and (len(words) % 2 == 1 or not words[0].isalpha())
        if self._attribute == "weight":
            return words[0] if valued else None
        pairs = zip(words[valued::2], words[valued + 1 :: 2], strict=False)
        return dict(pairs).get(self._attribute)

    def _matrix(self, section: Section) -> Iterator[tuple[int, int, Any, Any, Any]]:
        """Rows may run over several lines. With two modes, the columns are those of the second."""
        first, size = self._first_mode, len(self.network.ids)
        n_rows, n_columns, count = first or size, size - first, 0
        for words, _ in section:
            if count + len(words) > n_rows * n_columns:
                raise ValueError(f"the matrix has more than {n_rows:,} by {n_columns:,} entries")
            for at, word in enumerate(words, count):
                if word != "0" and (value := number(word)):
                    yield at // n_columns, first + at % n_columns, value, None, None
            count += len(words)
        if count < n_rows * n_columns:
            raise ValueError(f"the matrix ends after {count:,} of {n_rows * n_columns:,} entries")


def _described(words: list[str]) -> dict[str, Any]:
    """Coordinates, a shape, and then pairs of a name and a value."""
    found: dict[str, Any] = {}
    with contextlib.suppress(ValueError):
        for axis, word in zip("xyz", words, strict=False):
            found[axis] = number(word)
    rest = words[len(found) :]
    if len(rest) % 2:
        found["shape"] = rest.pop(0)
    return found | dict(zip(rest[::2], rest[1::2], strict=True))
