"""The rows of a table that are events."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from kaprs._base.wording import counted
from kaprs._convert import columns
from kaprs._convert.columns import Column
from kaprs._convert.tables.roles import Roles
from kaprs._convert.tables.table import Table


def by_role(
    table: Table, found: Roles, key: int | None = None, extra: Collection[int] = ()
) -> dict[Any, Column]:
    """The columns that have a role, without the rows in which all of them are blank.

    Those of the time, and the `extra` ones, are listed by their positions.
    """
    labels: dict[Any, Any] = {"source": found.source, "target": found.target, "key": key}
    values: dict[Any, Any] = {"weight": found.weight, "end": found.until}
    values |= {at: at for at in found.time}
    places = {role: at for role, at in (labels | values).items() if at is not None}
    series = table.load(
        [*(at for role, at in places.items() if role in labels), *extra],
        [at for role, at in places.items() if role in values],
    )
    rows = _Rows({role: series[at] for role, at in (places | {at: at for at in extra}).items()})
    if len(blank := columns.blank_rows([series[at] for at in places.values()])):
        rows.keep(np.delete(np.arange(len(series[found.source])), blank))
        table.notes.append(f"Skipped {counted(len(blank), 'empty row')}.")
    if table.unset:
        _without_unset(table, rows)
    for role in ("source", "target") if table.has_lists else ():
        rows.cells[role] = table.as_lists(places[role], rows.cells[role])
        _one_node_each(table, rows, role)

    def where(row: int) -> str:
        return table.where(row if rows.origins is None else int(rows.origins[row]))

    return {role: Column(column, str(role), where) for role, column in rows.cells.items()}


class _Rows:
    """Columns, and once rows have gone or come twice, where each was in the table."""

    def __init__(self, cells: dict[Any, Any]) -> None:
        self.cells = cells
        self.origins: Any = None

    def keep(self, rows: Any) -> None:
        self.cells = {role: column.iloc[rows] for role, column in self.cells.items()}
        self.origins = rows if self.origins is None else self.origins[rows]


def _without_unset(table: Table, rows: _Rows) -> None:
    cells = rows.cells
    if "weight" in cells and (unset := cells["weight"].isin(table.unset)).any():
        cells["weight"] = cells["weight"].astype(object).mask(unset, "0")
        table.notes.append(f"The weight is unset in {counted(unset.sum(), 'row')}, and taken as 0.")
    if (unset := cells["source"].isin(table.unset) | cells["target"].isin(table.unset)).any():
        rows.keep(np.flatnonzero(~unset))
        table.notes.append(f"Skipped {counted(unset.sum(), 'row')} with a node unset.")


def _one_node_each(table: Table, rows: _Rows, role: str) -> None:
    """A message to three people is three events."""
    cells = rows.cells[role]
    if cells.dtype != object or list not in set(map(type, cells)):
        return
    lists = [cell if isinstance(cell, list) else [cell] for cell in cells]
    rows.keep(np.repeat(np.arange(len(lists)), list(map(len, lists))))
    rows.cells[role] = pd.Series([node for nodes in lists for node in nodes], dtype=object)
    table.notes.append(f"A row that lists its {role}s is one event for each.")
