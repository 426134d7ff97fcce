"""What `detect_breaks` returns."""

from dataclasses import dataclass
from typing import Any

from kaprs._base.types import Floats, Integers
from kaprs._results.base import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Breaks(Result):
    """The places where a moving sequence jumps by more than it usually moves.

    Attributes
    ----------
    change_points, times
        The position and label of the first snapshot after each break, in order.
    probabilities
        Each break's chance under the model's prior. It is no error rate.
    intervals
        The first and the last position of each break's 90% interval.
    sizes
        The share of the variation around each break that it explains, in the view where it shows.
    surrogate_pvalues
        With `surrogates`, how often those have so strong a jump between each break's neighbours.
    scores
        Each break's strength: the number of nines in its probability, so that 2 is 99%.
    shows_in
        For each break, the view in which it is clearest, such as "edges" or "activity".
    threshold
        The score that a break had to reach. With `n_changes`, some may fall short of it.
    pvalue
        About the chance of so much evidence of a break in a sequence of this kind that has none.
    segments
        The half-open (start, stop) of each stretch between the breaks.
    period
        The cycle that was taken out, in the form that `period` takes, or None.
    candidates
        The near misses, as (position, score), the strongest first.
    outliers
        The positions of up to four snapshots after which the sequence resumes. They are no breaks.
    scan
        For each snapshot, the score of a break at it or nearby.
    activity
        The edges in each snapshot, or their total weight if only that varies. None for vectors.

    Notes
    -----
    A result that was stored before there were probabilities has None for those, the intervals and
    the sizes. Its scores are multiples of the usual movement.
    """

    change_points: list[int]
    times: list[Any]
    scores: list[float]
    shows_in: list[str]
    threshold: float
    pvalue: float
    segments: list[tuple[int, int]]
    period: int | str | tuple[Any, ...] | None
    candidates: list[tuple[int, float]]
    outliers: list[int]
    scan: Floats
    activity: Integers | Floats | None
    probabilities: list[float] | None = None
    intervals: list[tuple[int, int]] | None = None
    sizes: list[float] | None = None
    surrogate_pvalues: list[float] | None = None

    def _strongest(self) -> tuple[int | None, float]:
        """The position and score of the best break, or else of the best near miss."""
        jumps = list(zip(self.change_points, self.scores, strict=True)) or self.candidates
        return max(jumps, key=lambda jump: jump[1]) if jumps else (None, 0.0)
