"""Several files, each of which holds one snapshot."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from kaprs._base.warnings import warn
from kaprs._base.wording import counted, quoted
from kaprs._convert.labels import label_array, time_array
from kaprs._convert.objects.libraries import Snapshot
from kaprs._convert.options import EDGES, GRAPHS, PERIOD, TEXT, Options
from kaprs._convert.storage import Contents
from kaprs._convert.tables import edge_lists
from kaprs._convert.tables.table import FrameTable
from kaprs._io import collecting, networks, node_tables, ordering, variables
from kaprs._io.formats import Format, format_of
from kaprs._io.streams import File, naming
from kaprs._io.text import matrices
from kaprs._io.text.delimited import TextTable

_CLUTTER = re.compile(
    r"[.~].*|.*~|(readme|licen[cs]e|citation)\b.*|thumbs\.db|desktop\.ini"
    r"|.*\.(md|pdf|png|jpe?g|svg|html|py|r|m|ipynb|sh|bak|crc|clu|vec|per)|_success",
    re.IGNORECASE,
)
_NEVER_EMPTY = re.compile(r"\.(graphml|gml|gexf|np[yz]|mat|mtx|paj|parquet)\b", re.IGNORECASE)


def is_clutter(name: str) -> bool:
    """Whether a file of this name is among those that lie around in a folder of data."""
    return _CLUTTER.fullmatch(PurePath(name).name) is not None


def sequence_of(
    files: list[File], tables: list[File], options: Options, given_order: bool
) -> Contents:
    """One snapshot for each file, on the nodes of the `tables` too.

    With `given_order`, names that show no order are left in it.
    """
    stated = _stated_times(files, options)
    clock = set() if stated is None else {"timezone", "time_format"}
    options.allow(
        EDGES | GRAPHS | TEXT | PERIOD | clock | {"labelled", "dayfirst", "sheet"},
        "files of one snapshot each",
    )
    own, shared = node_tables.paired(files, tables)
    paths = [PurePath(file.name) for file in files]
    together = len({path.parent for path in paths}) == 1
    stems = [ordering.stem_of(path.name if together else str(path)) for path in paths]
    notes: dict[str, None] = {}
    if stated is None:
        order, times = ordering.ordered(stems, options, given_order)
    else:
        order, times = np.argsort(stated).tolist(), np.sort(stated)
        notes["The files state their own times."] = None
    levels = zip(*(path.parts[:-1] for path in paths), strict=False)
    top = len(list(itertools.takewhile(lambda level: len(set(level)) == 1, levels)))
    names = [str(PurePath(*path.parts[top:])) for path in paths]

    def snapshots() -> Iterator[Any]:
        kinds = set()
        for at in order:
            with naming(names[at]):
                snapshot = _snapshot_of(files[at], options, notes)
                kinds.add(isinstance(snapshot, Snapshot))
                if len(kinds) > 1:
                    raise ValueError(
                        "this is of another kind than the files before it: matrices without labels "
                        "cannot be matched with labelled nodes"
                    )
            if (table := own.get(files[at].name)) and isinstance(snapshot, Snapshot):
                node_tables.read(table, options).describe(snapshot)
                notes["Each file's table of nodes gives its isolated nodes and attributes."] = None
            elif table:
                shared.append(table)
            yield snapshot

    parts = collecting.sequence_of(snapshots(), options)
    first, last = quoted(names[order[0]]), quoted(names[order[-1]])
    parts.times = label_array([stems[at] for at in order]) if times is None else times
    parts.notes[:0] = [f"Read {counted(len(files), 'file')}, from {first} to {last}.", *notes][:6]
    return node_tables.described(parts, shared, options)


def _stated_times(files: list[File], options: Options) -> Any:
    """The time that each file states for itself, if these put all of them in order."""
    found = []
    for file in files:
        with naming(PurePath(file.name).name):
            if (time_of := format_of(file).time) is None:
                return None
            found.append(time_of(file, options))
    if not (stated := list(filter(None, found))):
        return None
    if len({zone for _, zone in stated} - {None}) > 1:
        return _stated_times(files, replace(options, timezone="UTC"))
    times = [time for time, _ in stated]
    dated = {isinstance(time, np.datetime64) for time in times}
    if len(dated) > 1 or len(set(times)) < len(files):
        warn(
            "the times that the files state are ignored, as some files lack one or share one, or "
            "only some are dates"
        )
        return None
    return time_array(np.array(times))


def _snapshot_of(file: File, options: Options, notes: dict[str, None]) -> Any:
    """A matrix or a Snapshot. What was understood is added to `notes`."""
    form = format_of(file)
    if not file.head:
        if _NEVER_EMPTY.search(file.name[-12:]):
            raise ValueError("the file is empty")
        notes["Empty files are empty snapshots."] = None
    if form.variables:
        return variables.matrix_of(form.variables(file), options)
    if form.members:
        raise ValueError("this is an archive, not one snapshot")
    if form.networks:
        return networks.snapshot_of(form.networks(file, options), options, notes)
    if form.graph:
        return form.graph(file, options)
    return _from_table(file, form, options, notes)


def _from_table(file: File, form: Format, options: Options, notes: dict[str, None]) -> Any:
    """An adjacency matrix if the table is one, and else its list of edges."""
    square = options.source is None and not options.bipartite
    if (
        square
        and form.table is TextTable
        and (found := matrices.matrix_of(file, options)) is not None
    ):
        return found
    if form.frame:
        frame = form.frame(file, options)
        if square and (found := edge_lists.labelled_matrix(frame, options.weight)):
            return found
    table = FrameTable(frame) if form.frame else form.table_of(file, options, narrowest=2)
    if square and isinstance(table, TextTable) and table.text is not file:
        written = replace(options, separator=table.separator, encoding=None)
        if (found := matrices.matrix_of(table.text, written)) is not None:
            return found
    snapshot = edge_lists.from_table(table, options)
    notes.update(dict.fromkeys(table.notes))
    return snapshot
