"""Vectors that keep the labels of their rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base import limits
from kaprs._base.scales import on_scale
from kaprs._base.stored import VECTORS
from kaprs._base.wording import counted, quoted
from kaprs._convert.labels import coarsest, time_array
from kaprs._convert.objects import arrays, containers, libraries
from kaprs._convert.options import POWER, Options

if TYPE_CHECKING:
    from kaprs._convert.signals.recording import Recording


class Vectors(np.ndarray[Any, np.dtype[np.float64]]):
    """An (n, d) array of vectors with a time for each, which results then carry.

    It is accepted wherever data is. A selection of rows keeps their times, and anything else
    that is computed from it is a plain array.

    Parameters
    ----------
    data
        An (n, d) array, or a table of pandas, polars or Arrow. Of a table, the columns that number
        or time the rows are left out, and the oldest row comes first.
    time
        The table's column or index that holds the times. By default, its dates if it has any.
    times
        One label for each row, in place of `time`.
    exclude
        The table's columns to leave out.

    Raises
    ------
    ValueError
        If a value is missing or infinite, or the times cannot be read.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"Date": ["2024-01-02", "2024-01-01"], "load": [0.5, 0.25]})
    >>> vectors = Vectors(table)
    >>> vectors.tolist(), str(vectors.times[0])
    ([[0.25], [0.5]], '2024-01-01')
    """

    _times: NDArray[Any] | None = None
    _columns: NDArray[Any] | None = None
    _notes: tuple[str, ...] = ()

    def __new__(
        cls,
        data: Any,
        *,
        time: str | int | None = None,
        times: Iterable[Any] | None = None,
        exclude: Iterable[Any] | None = None,
    ) -> Vectors:
        if time is not None and times is not None:
            raise ValueError("give `time` or `times`, not both")
        if libraries.is_table(data):
            from kaprs._convert.signals import clocks
            from kaprs._convert.tables.table import as_frame

            frame = as_frame(data)
            if times is not None:
                labels = _labels(times, len(frame))
                vectors = table_vectors(frame, Options(exclude=exclude), keep_order=True)
                return labelled(vectors, labels, vectors._columns)
            time = clocks.dates_in(frame, clocks.clocks_of(frame)) if time is None else time
            return table_vectors(frame, Options(time=time, exclude=exclude))
        if time is not None or exclude is not None:
            raise TypeError(
                "`time` and `exclude` name the columns of a table: give an array `times`"
            )
        values = as_vectors(data)
        own = data if isinstance(data, Vectors) else cls
        stamps = own._times if times is None else _labels(times, len(values))
        return labelled(values, stamps, own._columns, own._notes)

    @staticmethod
    def from_signals(
        samples: Any,
        *,
        window: int | str | None = None,
        step: int | str | None = None,
        band: tuple[float, float] | None = None,
        sampling_rate: float | None = None,
        channels: Iterable[Any] | None = None,
        exclude: Iterable[Any] | None = None,
        include: Iterable[Any] | None = None,
        gaps: str = "refuse",
        time: str | int | None = None,
    ) -> Vectors:
        """Each channel's mean, log variance and log band powers, for each window of a recording.

        These show the changes of level, power and spectrum that the networks of
        `GraphSequence.from_signals` cannot. The powers come from a Hann-tapered periodogram, in
        five log-spaced bands, or fewer if the window is too short to tell five apart.

        Parameters
        ----------
        samples
            An array or a table with a column for each channel, a single channel in one dimension,
            or MNE's `Raw` or `Epochs`.
        window, step
            In samples, or durations such as "2s". By default a window is 50 samples, or an epoch
            of `Epochs`, and a step is a window.
        band
            The frequencies that the bands share, in hertz. It leaves the mean and variance alone.
        sampling_rate
            In hertz. Durations and `band` need it, and with it `times` are seconds.
        channels, exclude, include
            The columns' labels, those to leave out, and the only ones to use.
        gaps
            "skip" uses the samples that are present, where some are NaN.
        time
            The column or index whose values become `times`.

        Returns
        -------
        Vectors
            A finite row for each window, labelled by its start. The `columns` are the means of all
            channels, then their variances, then their powers from the lowest band up.

        Raises
        ------
        ValueError
            If a sample is missing or infinite, no window fits, or `band` holds no frequency.
        TypeError
            If a channel is not numeric.

        Examples
        --------
        >>> samples = np.random.default_rng(0).normal(size=(4000, 2))
        >>> samples[2500:, 0] *= 2
        >>> vectors = Vectors.from_signals(
        ...     samples, window="1s", sampling_rate=100, channels=["Cz", "Pz"]
        ... )
        >>> vectors.shape, vectors.columns[[0, 2, 8]].tolist()
        ((40, 14), ['Cz mean', 'Cz variance', 'Cz power 5-11 Hz'])
        >>> kaprs.detect(vectors, rng=0).time
        25.0
        """
        given = {
            name: value for name, value in locals().items() if name not in ("samples", "channels")
        }
        from kaprs._convert.signals.sources import as_recording

        options = Options(measure=POWER, **given)
        return power_vectors(as_recording(samples, channels, options), options)

    @property
    def columns(self) -> NDArray[Any]:
        """Each column's label, and by default its position."""
        return np.arange(self.shape[-1]) if self._columns is None else self._columns.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was inferred, dropped or skipped in reading a recording."""
        return self._notes

    @property
    def times(self) -> NDArray[Any]:
        """Each row's label: datetime64 for dates, and by default its position."""
        return np.arange(len(self)) if self._times is None else on_scale(self._times.copy(), None)

    def __getitem__(self, key: Any) -> Any:
        part = self.view(np.ndarray)[key]
        if isinstance(key, tuple) or np.ndim(part) != 2 or self.ndim != 2 or np.ndim(key) > 1:
            return part
        return labelled(part, None if self._times is None else self._times[key], self._columns)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array.view(np.ndarray)[()]

    def __reduce__(self) -> Any:
        labels = {"_times": self._times, "_columns": self._columns}
        state = VECTORS.stamped(labels | ({"_notes": self._notes} if self._notes else {}))
        return np.ndarray.view, (self.view(np.ndarray), Vectors), state

    def __setstate__(self, state: Any) -> None:
        vars(self).update(VECTORS.opened(state, "these pickled Vectors"))


def _labels(times: Any, n_rows: int) -> NDArray[Any]:
    labels = time_array(times)
    if len(labels) != n_rows:
        raise ValueError(f"`times` has {len(labels)} labels for {counted(n_rows, 'row')}")
    return labels


def labelled(
    values: NDArray[Any], times: Any, columns: Any = None, notes: Iterable[str] = ()
) -> Vectors:
    """Checked values, with the labels of their rows and columns."""
    vectors = values.view(Vectors)
    vectors._times, vectors._columns, vectors._notes = times, columns, tuple(notes)
    return vectors


def power_vectors(recording: Recording, options: Options) -> Vectors:
    """The powers of a recording's windows, from `start` to before `end`."""
    from kaprs._convert.signals.power import powers_of

    values, times, columns, notes = powers_of(recording, options)
    if options.start is None and options.end is None:
        return labelled(values, times, columns, notes)
    from kaprs._convert.time.bounds import positions_within

    kept, note = positions_within(times, options)
    return labelled(values[kept], times[kept], columns, [*notes, note])


def table_vectors(
    frame: Any,
    options: Options,
    where: Callable[[int], str] | None = None,
    keep_order: bool = False,
) -> Vectors:
    """A data frame's measurements, with the times that `time` names."""
    from kaprs._convert.signals import frames

    limits.check_snapshots(len(frame))
    rows = frames.rows_of(frame, options, where, fewest=1)
    if where is not None and (missing := np.isnan(rows.values)).any():
        row, column = np.argwhere(missing)[0]
        raise ValueError(f"{where(row)}: the value of {quoted(rows.columns[column])} is missing")
    order = slice(None) if keep_order else rows.order
    times = None if rows.times is None else rows.times[order]
    if times is not None and times.dtype.kind == "M":
        times = coarsest(times)
    return labelled(np.ascontiguousarray(as_vectors(rows.values)[order]), times, rows.columns)


def as_vectors(data: Any) -> NDArray[np.float64]:
    """One or two dimensions of numbers, as vectors."""
    array = arrays.numeric(data, "the data")
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or (len(array) and array.shape[1] == 0):
        raise ValueError(f"vectors must be an (n, d) array, not one of shape {array.shape}")
    limits.check_snapshots(len(array))
    if array.dtype != np.float64 or not array.flags.c_contiguous:
        _core.require_memory(8.0 * array.size, "the vectors in double precision")
    vectors: NDArray[np.float64] = np.require(array, np.float64, ["C", "A"])
    arrays.require_finite(vectors, "the vectors hold")
    # Vectors are known to be no graph, even where they happen to be square.
    square = len(vectors) == vectors.shape[1] > 1
    if square and not isinstance(data, Vectors) and _looks_like_a_graph(vectors):
        raise ValueError(
            f"{containers.ONE_GRAPH}. If its rows are vectors after all, add a column of zeros; "
            "if it is a kernel matrix, wrap it in `kaprs.KernelMatrices`"
        )
    return vectors


def _looks_like_a_graph(matrix: NDArray[np.float64]) -> bool:
    return bool(
        not matrix.diagonal().any()
        or ((matrix == 0) | (matrix == 1)).all()
        or np.abs(matrix - matrix.T).max() <= 1e-6 * np.abs(matrix).max()
    )


def looks_like_channels(vectors: NDArray[np.float64]) -> bool:
    """Whether the rows are few and long, or fairly long and smooth, as a recording's channels."""
    n_rows, length = vectors.shape
    if not 2 <= n_rows <= 512 or length < max(200, 4 * n_rows):
        return False
    rows = vectors[:: n_rows // 8 + 1, :4096]
    if len(np.unique(rows)) < 16:  # Flattened graphs, or counts.
        return False
    rows = rows / np.abs(rows).max()
    smooth = np.diff(rows).var(axis=1).sum() < 0.5 * rows.var(axis=1).sum()
    return bool(smooth or length >= max(500, 25 * n_rows))
