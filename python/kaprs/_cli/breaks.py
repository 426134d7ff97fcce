"""The command `breaks`."""

import argparse

from kaprs._cli import options as flags
from kaprs._cli.answer import add_output_options, answer, check_outputs
from kaprs._cli.messages import Commands
from kaprs._cli.options import Option, add_options, given
from kaprs._cli.procedures import add_files, name_of
from kaprs._cli.reading import read_input, reading_options
from kaprs._procedures.breaks import detect_breaks
from kaprs.kernels._presets import from_command_line

_ALPHA = "about the chance of any break where there is none (default 0.05)"
_COUNT = "give the best N, however weak they are"
_KERNELS = "in place of the default views: paper, wide, or kernels with commas between"
_SURROGATES = "give each break a p-value from N surrogates of the data, such as 199"
_OPTIONS = (
    Option("alpha", "LEVEL", _ALPHA, type=flags.probability, default=0.05),
    Option("n_changes", "N", _COUNT, "--changes --n-changes", type=flags.count),
    Option("kernels", "NAMES", _KERNELS),
    Option("surrogates", "N", _SURROGATES, type=flags.count),
    flags.SEED,
    *flags.RESOURCES,
)


def add_commands(commands: Commands) -> None:
    """Add the command."""
    question = "The network is always moving. Where did it break?"
    parser = commands.add_parser("breaks", help=question, description=question)
    parser.set_defaults(run=_breaks)
    add_options(parser.add_argument_group("the search"), flags.CYCLE, *_OPTIONS)
    add_output_options(parser)
    add_files(parser)


def _breaks(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, arguments.files)
    options = given(arguments, _OPTIONS)
    if "kernels" in options:
        options["kernels"] = from_command_line(options["kernels"])
    data = read_input(arguments.files, reading_options(arguments))
    result = detect_breaks(data, period=arguments.period, **options)
    answer(arguments, name_of(arguments.files), data, result)
