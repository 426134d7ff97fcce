"""Markdown tables, printed a row at a time so that a long run shows its progress."""

from typing import Any


def print_header(*names: Any) -> None:
    print()
    print_row(*names)
    print("|---" + "|--:" * (len(names) - 1) + "|")


def print_row(*cells: Any) -> None:
    shown = (f"{cell:.3f}" if isinstance(cell, float) else cell for cell in cells)
    print("|", *(f"{cell} |" for cell in shown), flush=True)
