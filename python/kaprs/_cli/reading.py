"""The options with which every command reads its input, and the summary of what it read."""

import argparse
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base.wording import listed, shown_time
from kaprs._cli.messages import one_line, spelled
from kaprs._cli.options import Option, add_options, spellings
from kaprs._convert.options import MEASURES, POWER, Options
from kaprs._data.sequence import GraphSequence
from kaprs._present.words import description


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


_EVERY = "group events by 10min, 1h, 1d, 1w, 1mo or a number in their own unit"
_ZONE = "the calendar for Unix times and times with a zone (default: UTC)"
_WINDOW = "measure the channels in windows of so many samples, or such as 2s"
_ANONYMOUS = "nodes have no identity across snapshots"
_STEP = "the distance between windows (default: their length)"
_BAND = "filter to the band between two frequencies first"
_MEASURE = (
    f"what weights an edge: {', '.join(MEASURES)}; or {POWER}, for each channel's mean, variance "
    "and band powers in place of a network"
)
_EXCLUDE = "channels to leave out, with commas"
_GROUPS = {
    "snapshots": (
        Option("every", "LENGTH", _EVERY),
        Option("start", "TIME", "begin the first snapshot here"),
        Option("end", "TIME", "drop events from here on"),
        Option("pad_to_end", "", "keep the empty snapshots up to --end", const=True),
        Option("time", "COLUMN", "the time column, by name or by position from 0"),
        Option("until", "COLUMN", "the column in which ties end: each lasts until just before"),
        Option("source", "COLUMN", "the source column, by name or by position from 0"),
        Option("target", "COLUMN", "the target column, by name or by position from 0"),
        Option("weight", "COLUMN", "a column to add up, or 'count' to count repeated events"),
        Option("weight", "", "ignore weights", "--unweighted", const=None),
        Option("directed", "", "keep the direction of edges", const=True),
        Option("directed", "", "merge opposite edges", "--undirected", const=False),
        Option("bipartite", "", "sources and targets are two kinds of nodes", const=True),
        Option("labelled", "", _ANONYMOUS, "--unlabelled", const=False),
    ),
    "file format (inferred where the file leaves no doubt)": (
        Option("dayfirst", "", "01/02/2020 is in February", const=True),
        Option("dayfirst", "", "01/02/2020 is in January", "--monthfirst", const=False),
        Option("time_format", "FORMAT", "the spelling of dates, such as %%d.%%m.%%Y"),
        Option("time_unit", "UNIT", "what numeric times count: s, ms, us, ns or excel"),
        Option("timezone", "ZONE", _ZONE),
        Option("separator", "CHARACTER", "what lies between cells; also 'tab' or 'space'"),
        Option("header", "", "a row names the columns", const=True),
        Option("header", "", "no row names the columns", "--no-header", const=False),
        Option("encoding", "NAME", "the character encoding, such as cp1250"),
        Option("decimal", "MARK", "the decimal mark, '.' or ','"),
        Option("sheet", "NAME", "the sheet of a workbook, by name or by position from 0"),
        Option("variable", "NAME", "the array, network or relation to read, of several"),
        Option("node_key", "KEY", "whether the nodes of graph files go by 'id' or by 'label'"),
        Option("time_axis", "AXIS", "whether time is an array's 'first' or 'last' axis"),
        Option("vectors", "", "each row is a vector of numbers, not an event", const=True),
    ),
    "signals (a column for each channel)": (
        # The commands have a --window of their own.
        Option("window", "LENGTH", _WINDOW, name="signal_window"),
        Option("step", "LENGTH", _STEP, "--signal-step"),
        Option("band", "HZ", _BAND, nargs=2, type=float),
        Option("sampling_rate", "HZ", "samples a second", type=float),
        Option("exclude", "NAMES", _EXCLUDE, type=_names, action="extend"),
        Option("include", "NAMES", "the only channels to use", type=_names, action="extend"),
        Option("measure", "NAME", _MEASURE),
        Option("gaps", "RULE", "'skip' uses the samples that are present"),
    ),
}
READING = [option for group in _GROUPS.values() for option in group]
#: The flags for what reading says, in which `window` is that of signals.
FLAGS = spellings(READING, by="keyword")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kaprs.read`."""
    for title, options in _GROUPS.items():
        add_options(parser.add_argument_group(title), *options, default=argparse.SUPPRESS)


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The reading options that were given, as keywords."""
    return {each.keyword: vars(arguments)[each.name] for each in READING if each.name in arguments}


def read_input(path: Any, options: Mapping[str, Any]) -> GraphSequence | NDArray[np.float64]:
    """The graphs or vectors at a path."""
    from kaprs._io import files

    keywords = dict(options)
    if isinstance(path, list | tuple) and len(path) == 1:
        path = path[0]
    try:
        if keywords.pop("vectors", False) and keywords.get("measure") != POWER:
            if "window" in keywords:
                raise ValueError('for a vector from each `window`, use `measure="power"`')
            return files.load_vectors(path, Options(**keywords))
        if not keywords and files.holds_vectors(path):
            return np.asarray(files.load_vectors(path, Options(**keywords)))
        return files.data_at(path, Options(**keywords))
    except ValueError as error:
        raise ValueError(spelled(str(error), FLAGS)) from None


def describe(data: GraphSequence | NDArray[np.float64]) -> str:
    """What was understood, for `kaprs info`."""
    if not isinstance(data, GraphSequence):
        return "\n".join(one_line(spelled(line, FLAGS)) for line in description(data))
    counts = data.n_edges
    kind = ["undirected", "directed"][data.directed] + [", unweighted", ", weighted"][data.weighted]
    facts = {"Snapshots": f"{len(data):,}"}
    if n_empty := int((counts == 0).sum()):
        facts["Snapshots"] += f", of which {n_empty:,} empty"
    if len(data):
        first, last = (shown_time(time, data._times) for time in data.times[[0, -1]])
        facts["Time span"] = f"first snapshot {first}, last {last}"
    facts["Nodes"] = f"up to {data.n_nodes:,}, unlabelled"
    if data.labelled:
        more = ", ..." * (data.n_nodes > 5)
        facts["Nodes"] = f"{data.n_nodes:,}: {listed(data.nodes[:5])}{more}"
    facts["Edges"] = f"{int(counts.sum()):,} in all, {kind}"
    if len(data):
        spread = f"{counts.min():,} to {counts.max():,}, median {np.median(counts):,.0f}"
        facts["Per snapshot"] = spread
    lines = [f"{name + ':':<14}{value}" for name, value in facts.items()]
    notes = (one_line(spelled(note, FLAGS)) for note in data.notes)
    return "\n".join([*lines, *[""] * bool(data.notes), *notes])
