"""`kaprs.read`. The readers, and pandas with them, load on the first call."""

import os
from collections.abc import Iterable
from typing import IO, Any, Literal, overload

from kaprs._convert.options import Options
from kaprs._data.sequence import GraphSequence
from kaprs._data.vectors import Vectors

_Path = str | os.PathLike[str]


@overload
def read(  # type: ignore[overload-overlap]
    path: _Path | Iterable[_Path] | IO[Any], *, measure: Literal["power"], **options: Any
) -> Vectors: ...
@overload
def read(
    path: _Path | Iterable[_Path] | IO[Any],
    *,
    every: Any = ...,
    start: Any = ...,
    end: Any = ...,
    pad_to_end: bool = ...,
    time: str | int | None = ...,
    until: str | int | None = ...,
    source: str | int | None = ...,
    target: str | int | None = ...,
    weight: str | int | None = ...,
    directed: bool | None = ...,
    bipartite: bool = ...,
    labelled: bool = ...,
    node_key: str | None = ...,
    dayfirst: bool | None = ...,
    time_format: str | None = ...,
    time_unit: str | None = ...,
    timezone: str | None = ...,
    separator: str | None = ...,
    header: bool | None = ...,
    encoding: str | None = ...,
    decimal: str | None = ...,
    sheet: str | int | None = ...,
    variable: str | None = ...,
    time_axis: str | int | None = ...,
    window: int | str | None = ...,
    step: int | str | None = ...,
    band: tuple[float, float] | None = ...,
    sampling_rate: float | None = ...,
    exclude: Iterable[str | int] | None = ...,
    include: Iterable[str | int] | None = ...,
    measure: str = ...,
    gaps: str = ...,
) -> GraphSequence: ...
def read(  # type: ignore[misc]  # The first overload does not spell out its options.
    path: _Path | Iterable[_Path] | IO[Any],
    *,
    every: Any = None,
    start: Any = None,
    end: Any = None,
    pad_to_end: bool = False,
    time: str | int | None = None,
    until: str | int | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = "auto",
    directed: bool | None = None,
    bipartite: bool = False,
    labelled: bool = True,
    node_key: str | None = None,
    dayfirst: bool | None = None,
    time_format: str | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    time_axis: str | int | None = None,
    window: int | str | None = None,
    step: int | str | None = None,
    band: tuple[float, float] | None = None,
    sampling_rate: float | None = None,
    exclude: Iterable[str | int] | None = None,
    include: Iterable[str | int] | None = None,
    measure: str = "pearson",
    gaps: str = "refuse",
) -> GraphSequence | Vectors:
    """Read a sequence of graphs from a file or a folder.

    What the content leaves no doubt about is inferred, and shows in the result's `repr`. Where
    it can be read in two ways, a ValueError names the option that settles it.

    Parameters
    ----------
    path
        A table of events (text or Parquet); a .npy, .npz or .mat array; a folder, zip archive,
        pattern or list with one file for each snapshot; an open file; or "-" for standard input.
        Files may be compressed with gzip, bzip2 or xz.
    every
        The length of a snapshot: a duration such as "10min", "1h", "1d", "1w" or "1mo", or a
        number in the unit of the times. Weeks start on Monday. By default, and with "distinct",
        each distinct time is a snapshot.
    start, end
        The period to keep. The first snapshot begins at `start`, and `end` is exclusive.
    pad_to_end
        Keep the empty bins between the last event and `end`, where the silence is real.
    time, source, target
        Columns, by name or by position from 0.
    until
        The column in which ties end. A tie then counts in every snapshot from its time until just
        before its end, and a blank end never comes. By default, "terminus" beside "onset".
    weight
        A column or edge attribute to add up, "count" to count repeated events, or None to ignore
        weights. By default, whatever is named "weight".
    directed
        By default events are undirected, and matrices and graph files speak for themselves.
    bipartite
        Whether sources and targets are two kinds of nodes, such as users and items, so that the
        label 7 becomes "left 7" as a source and "right 7" as a target.
    labelled
        False if nodes have no identity across the snapshots of a folder or an array.
    node_key
        Whether the nodes of graph files go by their "id" or by their "label". By default, by
        whichever is the same from file to file.
    dayfirst
        Whether 01/02/2020 is the first of February.
    time_format
        A `strptime` format, for dates in an unusual spelling.
    time_unit
        What numeric times count: "s", "ms", "us" or "ns" since 1970, or "excel" for its days.
    timezone
        The zone whose calendar groups Unix times and times with a zone. By default, UTC.
    separator, header, encoding, decimal
        For text: the character between cells, whether a row names the columns, the character
        encoding, and the decimal mark.
    sheet
        For a workbook: the sheet to read, by name or by position from 0.
    variable, time_axis
        For arrays: the name of the one to read, and whether time is its "first" or "last" axis.
        In a Pajek or GraphML file, `variable` names a network or a relation.
    window, step, band, sampling_rate, exclude, include, measure, gaps
        With `window`, the file is a recording (a table, an array, EDF or BDF), as for
        `GraphSequence.from_signals`, or with `measure="power"` as for `Vectors.from_signals`.

    Returns
    -------
    GraphSequence or Vectors
        The snapshots, which are vectors only with `measure="power"`. Their `notes` say what was
        inferred, dropped or merged.

    Raises
    ------
    ValueError, TypeError
        If the file is damaged, can be read in two ways, or does not suit an option.
    OSError
        If it cannot be opened.
    ImportError
        If its format needs an extra that is not installed.

    Examples
    --------
    >>> import io
    >>> text = "date,from,to\\n2024-01-01,ann,bob\\n2024-01-09,bob,eve\\n"
    >>> read(io.StringIO(text), every="1w").n_edges.tolist()
    [1, 1]
    """
    options = Options(**{name: value for name, value in locals().items() if name != "path"})
    from kaprs._io.files import data_at

    return data_at(path, options)
