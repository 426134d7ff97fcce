"""Short and long sequences: quiet, and with one change that unfolds over a twentieth of them."""

from functools import partial
from statistics import fmean

from benches.backgrounds import draw
from benches.breaks.study import MARGIN, Study, quiet, share_with_break
from benches.tables import print_header, print_row

_LENGTHS = 8, 12, 20, 40, 150, 500, 2000, 20_000


def lengths(study: Study) -> None:
    columns = "Runs", "False breaks", "A ramp gives one break, on it", "Its mean number of breaks"
    for background in "independent", "sticky 0.6", "drift":
        print_header(f"Snapshots, {background}", *columns)
        for n in _LENGTHS:
            share, unfold = min(0.5, max(100 / n, 0.03)), max(1, n // 20)
            first = (n - unfold + 1) // 2
            ramp = partial(draw, background, "volume", n=n, at=[first], unfold=unfold)
            still = study.repeat(f"{background}, {n}", quiet(background, n), share)
            found = [each.change_points for each in study.repeat(f"ramp, {n}", ramp, share)]
            on_ramp = range(first - MARGIN, first + unfold + MARGIN)
            right = fmean(len(points) == 1 and points[0] in on_ramp for points in found)
            print_row(f"{n:,}", len(still), share_with_break(still), right, fmean(map(len, found)))
