"""The flags that the procedures share. Each is stored under the name of its Python keyword."""

import argparse
import math
import re
from collections.abc import Callable, Collection
from typing import Any

from kaprs.kernels._presets import from_command_line

_SIZE = re.compile(r"(\d+\.?\d*(?:e\d{1,2})?)\s*([kmgt]?)(i?)b?", re.IGNORECASE)


def whole_number(least: int) -> Callable[[str], int]:
    """An argument type: an integer of at least `least`."""

    def parse(text: str) -> int:
        if not re.fullmatch(r"\+?\d{1,100}", text.strip()) or int(text) < least:
            raise argparse.ArgumentTypeError(f"needs a whole number from {least} up, not {text!r}")
        return int(text)

    return parse


def probability(text: str) -> float:
    """An argument type: a number strictly between 0 and 1, or a percentage such as 5%."""
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not 0 < value < 1:
        raise argparse.ArgumentTypeError(f"needs a number between 0 and 1, not {text!r}")
    return value


def position(text: str) -> int | float:
    """An argument type: a number of snapshots, or with a decimal point a fraction of them."""
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        message = f"needs a fraction such as 0.1 or a number of snapshots, not {text!r}"
        raise argparse.ArgumentTypeError(message) from None


def _size(text: str) -> int:
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise argparse.ArgumentTypeError(f"needs a size such as 500MB or 2GiB, not {text!r}")
    power = " kmgt".index(match[2].lower() or " ")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** power)


def _dependence(text: str) -> str | int | None:
    if text in ("auto", "none"):
        return None if text == "none" else text
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"needs auto, none or a number of lags, not {text!r}")
    return int(text)


_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "kernels": (
        "--kernels",
        {
            "metavar": "NAMES",
            "help": "paper (default), wide, or kernels with commas between, each with any "
            "parameters after colons: gaussian,graphlet:threshold=0.3",
        },
    ),
    "method": (
        "--method",
        {
            "choices": ("permutation", "fast", "joint"),
            "help": "how the p-value is found: by permutation (default), or by a formula",
        },
    ),
    "n_permutations": (
        "--permutations",
        {"type": whole_number(1), "metavar": "N", "help": "how many shuffles (default 1000)"},
    ),
    "window": (
        "--window",
        {
            "type": position,
            "nargs": 2,
            "metavar": ("FIRST", "LAST"),
            "help": "the splits to scan, as fractions or positions (default 0.05 0.95)",
        },
    ),
    "dependence": (
        "--dependence",
        {
            "type": _dependence,
            "metavar": "auto|LAGS",
            "help": "allow for snapshots that resemble their neighbours",
        },
    ),
    "early_stopping": (
        "--early-stopping",
        {
            "type": whole_number(1),
            "metavar": "N",
            "help": "stop shuffling once N shuffles have scored as high as the data",
        },
    ),
    "rng": (
        "--seed",
        {"type": whole_number(0), "metavar": "N", "help": "makes the shuffles repeatable"},
    ),
    "n_threads": (
        "--threads",
        {"type": whole_number(1), "metavar": "N", "help": "default: every core"},
    ),
    "memory_budget": (
        "--memory-budget",
        {
            "type": _size,
            "metavar": "SIZE",
            "help": "beyond this, such as 500MB, kernel matrices are recomputed and not stored",
        },
    ),
    "progress": (
        "--progress",
        {
            "action": argparse.BooleanOptionalAction,
            "help": "show a progress bar (default: on a terminal, after a second)",
        },
    ),
}


def add_procedure_options(
    parser: argparse.ArgumentParser, *, without: Collection[str] = (), hidden: Collection[str] = ()
) -> argparse._ArgumentGroup:
    """Add a flag for each keyword of `detect`, but those named. Returns the group, for more.

    A `hidden` flag is left out of the help: the procedure takes it only to say why it cannot apply.
    """
    group = parser.add_argument_group("the test")
    for keyword, (flag, settings) in _FLAGS.items():
        if keyword not in without:
            # The Python keyword is a flag too, for those who know it.
            spellings = dict.fromkeys([flag, "--" + keyword.replace("_", "-")])
            action = group.add_argument(*spellings, dest=keyword, **settings)
            action.help = argparse.SUPPRESS if keyword in hidden else action.help
    return group


def procedure_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for the flags that were given; the procedure's defaults apply to the rest."""
    given = {keyword: getattr(arguments, keyword, None) for keyword in _FLAGS}
    options = {keyword: value for keyword, value in given.items() if value is not None}
    if "window" in options:
        options["window"] = tuple(options["window"])
    if "kernels" in options:
        options["kernels"] = from_command_line(options["kernels"])
    return options
