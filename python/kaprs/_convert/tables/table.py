"""Columns of any origin behind one interface, and tables that are already in memory."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kaprs._base.wording import quoted
from kaprs._convert.cells import common_kind
from kaprs._convert.columns import is_beyond_floats
from kaprs._convert.objects import libraries

SAMPLE_ROWS = 5_000


class Table:
    """Columns by position. `sample` holds the first rows, to infer the roles from."""

    names: list[str] | None
    sample: list[Any]
    kinds: list[str]
    notes: list[str]
    is_text = False
    separator: str | None = None
    konect: str | None = None
    remarked: list[str] | None = None
    """Without `names`, the words of a comment above the rows that may name the columns."""
    between_hosts = False
    """Whether Zeek's hosts, if they are among the columns, go before a "from" and a "to"."""
    unset: Collection[str] = ()
    """How the format spells a value that does not apply to a row, and so is no slip."""
    has_lists = False
    """Whether a cell may list several nodes."""
    own_time: int | None = None
    """The column in which the format keeps its time, whatever else has a name for time."""

    @property
    def has_written_labels(self) -> bool:
        """Whether labels were written out, so that stray spaces go, and "7" is 7."""
        return self.is_text

    def load(self, labels: Collection[int], values: Collection[int]) -> dict[int, Any]:
        """Whole columns as pandas series. Those among `labels` keep their spelling."""
        raise NotImplementedError

    def as_lists(self, column: int, cells: Any) -> Any:
        """A column of nodes, with a list for each cell in which the format spells out several."""
        return cells

    def where(self, row: int) -> str:
        """How a user finds this row."""
        return f"row {row:,} (counting from 0)"

    def title(self, column: int) -> str:
        """How a user knows this column."""
        name = self.names[column] if self.names else ""
        return quoted(name) if name else f"column {column}"


class FrameTable(Table):
    """A table of pandas, polars or Arrow, a dict of columns, or rows."""

    def __init__(self, data: Any) -> None:
        frame = as_frame(data)
        self._columns = [frame.iloc[:, column] for column in range(frame.shape[1])]
        self.names = [str(name).strip() for name in frame.columns]
        index = frame.index
        if any(index.names) or isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            for level, name in enumerate(index.names):
                if str(name) not in self.names:
                    self._columns.append(pd.Series(index.get_level_values(level)))
                    self.names.append(str(name or "index"))
        if self.names == [str(column) for column in range(len(self.names))]:
            self.names = None
        self.sample = [column.iloc[:SAMPLE_ROWS] for column in self._columns]
        self.kinds = [kind_of_column(column) for column in self.sample]
        self.notes = []

    def load(self, labels: Collection[int], values: Collection[int]) -> dict[int, Any]:
        return {column: self._columns[column] for column in (*labels, *values)}


def as_frame(data: Any) -> pd.DataFrame:
    """Any table as a data frame of pandas, which may share its memory."""
    if isinstance(data, pd.DataFrame):
        return data
    if libraries.is_a(data, "polars", "LazyFrame"):
        data = data.collect()
    if isinstance(data, str | bytes) or libraries.is_graph(data) or not _is_table_like(data):
        hint = ": files need `kaprs.read(path)`" if isinstance(data, str) else ""
        raise TypeError(f"expected a table, not {type(data).__name__}{hint}")
    if not (libraries.is_table(data) or _is_arrow(data)):
        data = data if isinstance(data, Mapping | Sequence | np.ndarray) else [*data]
    frame = _converted(data, exact=False)
    # One missing value turns a column of integers into floats, which cannot hold 64 bits.
    rounded = [at for at in range(frame.shape[1]) if is_beyond_floats(frame.iloc[:, at])]
    if rounded:
        exact = _converted(data, exact=True)
        for at in rounded:
            if pd.api.types.infer_dtype(column := exact.iloc[:, at]) != "floating":
                frame.isetitem(at, column.to_numpy())
    return frame


def _is_arrow(data: Any) -> bool:
    return any(libraries.is_a(data, "pyarrow", name) for name in ("Table", "RecordBatch"))


def _is_table_like(data: Any) -> bool:
    return libraries.is_table(data) or _is_arrow(data) or np.iterable(data)


def _converted(data: Any, exact: bool) -> pd.DataFrame:
    """With `exact`, integers beside missing values stay those of Python."""
    if libraries.is_a(data, "polars", "DataFrame"):
        return pd.DataFrame({each.name: _from_polars(each, exact) for each in data.get_columns()})
    if _is_arrow(data):
        return pd.DataFrame(data.to_pandas(integer_object_nulls=exact))
    try:
        if exact and isinstance(data, Mapping):
            data = {name: _listed(column) for name, column in data.items()}
        return pd.DataFrame(data, dtype=object if exact else None)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the data do not form a table: {error}") from None


def _listed(column: Any) -> Any:
    """A column of Arrow or polars as a list, since NumPy would get it as floats."""
    if libraries.is_a(column, "polars", "Series"):
        return column.to_list()
    return column.to_pylist() if hasattr(column, "to_pylist") else column


def _from_polars(column: Any, exact: bool) -> Any:
    """By way of NumPy, because `to_pandas` needs pyarrow."""
    if str(column.dtype).endswith("Int128") or (exact and column.dtype.is_integer()):
        return pd.Series(column.to_list(), dtype=object)
    values = pd.Series(column.to_numpy())
    if getattr(column.dtype, "time_zone", None):
        return values.dt.tz_localize("UTC")
    if libraries.is_a(column.dtype, "polars", "Enum"):
        return pd.Categorical(values, column.dtype.categories.to_list(), ordered=True)
    return values


def kind_of_column(column: Any) -> str:
    """As `common_kind`, for a series of any type."""
    if column.dtype.kind in "Mm" or isinstance(column.dtype, pd.PeriodDtype):
        return "date"
    if column.dtype.kind in "iuf":
        return "number"
    return common_kind(map(str, column.iloc[:200].dropna()))
