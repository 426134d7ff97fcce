"""From a path to the reader for what lies there."""

import errno
import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kaprs._base.wording import counted, listed, quoted
from kaprs._convert.options import ARRAYS, EVENTS, PERIOD, POWER, SIGNALS, Options
from kaprs._convert.signals.networks import networks_of
from kaprs._convert.storage import Contents
from kaprs._convert.tables import events
from kaprs._convert.tables.table import FrameTable, Table
from kaprs._convert.time.bounds import within
from kaprs._data.sequence import GraphSequence
from kaprs._data.vectors import Vectors, power_vectors
from kaprs._io import folders, networks, node_tables, recordings, variables
from kaprs._io.formats import format_of
from kaprs._io.streams import File, naming

_PATHS = (str, bytes, os.PathLike)


def data_at(path: Any, options: Options) -> GraphSequence | Vectors:
    """The graphs at a path, or the vectors if the measure gives those."""
    if options.measure != POWER:
        return GraphSequence._from_contents(load(path, options))
    if options.window is None:
        raise ValueError("`measure=\"power\"` needs a `window`, in samples or such as '2s'")
    paths = [path] if isinstance(path, _PATHS) or hasattr(path, "read") else _paths(path)
    several = len(paths) != 1 or (
        isinstance(paths[0], _PATHS) and listing(os.fsdecode(paths[0])) is not None
    )
    if several:
        raise ValueError("a recording is one file, and not a folder, a pattern or a list")
    with opened(paths[0]) as file:
        return power_vectors(recordings.recording_of(file, format_of(file), options), options)


def load(path: Any, options: Options) -> Contents:
    """The sequence at a path, in a stream, or in a list of files."""
    if options.window is None:
        options.allow(
            frozenset(vars(options)) - SIGNALS, "anything but signals, read with `window`"
        )
    if not (isinstance(path, _PATHS) or hasattr(path, "read")):
        return _from_files([File.of(each) for each in _paths(path)], options, given_order=True)
    if isinstance(path, _PATHS) and (found := listing(os.fsdecode(path))) is not None:
        with naming(os.fsdecode(path)):
            return _from_folder(found, options)
    with opened(path) as file:
        return _from_file(file, options)


def _from_file(file: File, options: Options) -> Contents:
    form = format_of(file)
    if form.members:
        return _from_folder(form.members(file), options)
    if options.window is not None or form.recording:
        return within(networks_of(recordings.recording_of(file, form, options), options), options)
    if form.networks and (parts := networks.sequence_of(form.networks(file, options), options)):
        return parts
    if form.networks or (form.graph and not form.table):
        raise ValueError(
            "this is one graph in place of a sequence: pass a folder or a list of files, "
            "one for each snapshot"
        )
    timed = options.every is not None or options.time is not None
    if form.variables and (variables.stacks(arrays := form.variables(file)) or not timed):
        options.allow(ARRAYS | PERIOD | {"directed", "weight", "labelled"}, "an array of snapshots")
        return within(variables.graphs_of(arrays, options), options)
    return events.from_table(event_table(file, options), options)


def load_vectors(path: Any, options: Options) -> Vectors:
    """The table of numbers at a path, as one vector for each row."""
    with opened(path) as file:
        return recordings.vectors_of(file, format_of(file), options)


def holds_vectors(path: Any) -> bool:
    """Whether this is a .npy file of one or two dimensions, and too fractional to list events."""
    if not (isinstance(path, str) and path.endswith(".npy") and os.path.isfile(path)):
        return False
    with opened(path) as file:
        if file.members or not (arrays := format_of(file).variables):
            return False
        variable = next(iter(arrays(file).values()))
        if len(variable.shape) != 2 or variable.kind != "number":
            return len(variable.shape) == 1 and variable.kind == "number"
        whole = (variable.load()[:1000].real % 1 == 0).all(axis=0)
        return not (3 <= len(whole) <= 5 and whole.sum() >= 2)


@contextmanager
def opened(path: Any) -> Iterator[File]:
    """The file, or the only one in its archive. Complaints about it will carry its name."""
    file = File.of(path)
    with naming(file.name):
        if unpack := format_of(file).members:
            members = [each for each in unpack(file) if not folders.is_clutter(each.name)]
            file = members[0] if len(members) == 1 else file
        yield file


def event_table(file: File, options: Options) -> Table:
    """The table of events in a file."""
    form = format_of(file)
    if form.variables:
        options.allow(EVENTS | {"variable"}, "a table of events")
        return FrameTable(variables.matrix_of(form.variables(file), options))
    options.allow(EVENTS | form.options, "this table of events")
    return form.table_of(file, options)


def _paths(paths: Any) -> list[Any]:
    items = list(paths) if hasattr(paths, "__iter__") and not hasattr(paths, "shape") else [paths]
    for item in items:
        if not isinstance(item, _PATHS):
            raise TypeError(
                f"expected a path or a list of paths, not {type(item).__name__}: objects in "
                "memory need `kaprs.GraphSequence` or `kaprs.GraphSequence.from_events`"
            )
    return items


def listing(path: str) -> list[File] | None:
    """The files of a folder, or those that match a pattern. None for anything else."""
    expanded = os.path.expanduser(path)
    if os.path.isdir(expanded):
        entries = list(Path(expanded).iterdir())
        if all(each.is_dir() or folders.is_clutter(each.name) for each in entries):
            inner = [each for each in entries if not folders.is_clutter(each.name)]
            entries += [each for folder in inner for each in folder.iterdir()]
        found = list(map(str, entries))
    elif "://" in path and not os.path.exists(expanded):
        raise ValueError(f"kaprs reads local files only: download {quoted(path)} first")
    elif os.path.exists(expanded) or not ("*" in path or "?" in path):
        return None
    elif not (found := glob.glob(expanded)):
        raise FileNotFoundError(errno.ENOENT, "No file matches the pattern", path)
    return [File.of(each) for each in sorted(found) if os.path.isfile(each)]


def _from_folder(files: list[File], options: Options) -> Contents:
    kept = [file for file in files if not folders.is_clutter(file.name)]
    parts = _from_files(kept, options, given_order=False)
    names = [Path(file.name).name for file in files]
    if visible := [name for name in names if folders.is_clutter(name) and name[0] != "."]:
        parts.notes.append(f"Skipped {listed(visible)}.")
    return parts


def _from_files(files: list[File], options: Options, given_order: bool) -> Contents:
    if not files:
        raise ValueError("there are no files to read")
    files, tables = node_tables.set_aside(files)
    if len(files) == 1 and (parts := _from_only_file(files[0], bool(tables), options)):
        return node_tables.described(parts, tables, options)
    if options.every is None and options.time is None:
        return within(folders.sequence_of(files, tables, options, given_order), options)
    return node_tables.described(_joined_events(files, options), tables, options)


def _from_only_file(file: File, beside_nodes: bool, options: Options) -> Contents | None:
    """The sequence in a folder's one file of edges, unless that is taken as a snapshot."""
    with naming(Path(file.name).name):
        if beside_nodes:
            return _from_file(file, options)
        read = format_of(file).networks
        return networks.sequence_of(read(file, options), options) if read else None


def _joined_events(files: list[File], options: Options) -> Contents:
    pieces, from_text = [], False
    for file in files:
        with naming(Path(file.name).name):
            table = event_table(file, options)
            if table.sample and len(table.sample[0]):
                pieces.append(events.extract(table, options)[0])
                from_text |= table.has_written_labels
    if not pieces:
        raise ValueError("the files have no events")
    parts = events.to_contents(events.concatenated(pieces, from_text), options)
    parts.notes.insert(0, f"Joined the events of {counted(len(files), 'file')}.")
    return parts
