"""The command `info`."""

import argparse
from typing import Any

import numpy as np

from kaprs._base.stored import json_ready
from kaprs._cli.messages import Commands
from kaprs._cli.output import (
    add_csv_option,
    add_json_option,
    check_files,
    print_json,
    prints_csv,
    write_csv,
)
from kaprs._cli.procedures import add_files
from kaprs._cli.reading import describe, read_input, reading_options
from kaprs._data.sequence import GraphSequence
from kaprs._present.records import frame_of


def add_commands(commands: Commands) -> None:
    """Add the command."""
    question = "How is a file understood?"
    parser = commands.add_parser("info", help=question, description=question)
    parser.set_defaults(run=_run)
    add_json_option(parser)
    add_csv_option(parser)
    add_files(parser)


def _run(arguments: argparse.Namespace) -> None:
    check_files(arguments, arguments.files)
    data = read_input(arguments.files, reading_options(arguments))
    if arguments.csv is not None:
        write_csv(arguments, _frame(data))
    if arguments.json:
        print_json(arguments, {"input": json_ready(_facts(arguments, data))})
    elif not prints_csv(arguments):
        print(describe(data))


def _frame(data: Any) -> Any:
    """A row for each snapshot."""
    columns = {"snapshot": np.arange(len(data))}
    if isinstance(data, GraphSequence):
        return frame_of(columns | {"time": data.times, "n_edges": data.n_edges})
    if getattr(data, "notes", ()):  # The rows of `--vectors` have none, and keep their numbers.
        named = dict(zip(data.columns, np.asarray(data).T, strict=True))
        return frame_of(columns | {"time": data.times} | named)
    return frame_of(columns | {f"column {k}": values for k, values in enumerate(data.T)})


def _facts(arguments: argparse.Namespace, data: Any) -> dict[str, Any]:
    facts: dict[str, Any] = {"n_snapshots": len(data)}
    if isinstance(data, GraphSequence):
        names: tuple[str, ...] = ("n_nodes", "directed", "weighted", "labelled")
        names += () if arguments.brief else ("times", "n_edges")
        facts |= {name: getattr(data, name) for name in names}
        facts["notes"] = [arguments.messenger.worded(note) for note in data.notes]
    else:
        facts["n_columns"] = data.shape[1]
        if notes := getattr(data, "notes", ()):
            facts["notes"] = [arguments.messenger.worded(note) for note in notes]
    return facts
