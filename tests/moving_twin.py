"""The views and features of `rust/core/src/moving`, slowly and plainly."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

SIDES = (1, 2, 3, 5, 8, 13, 21, 36, 64, 128)
KERNEL = 10


def median(values):
    return np.sort(values)[len(values) // 2] if len(values) else 0.0


def typical(sizes):
    return np.minimum(sizes, 4 * median(sizes[sizes > 0])).mean()


def squares(points):
    return cdist(points, points, "sqeuclidean")


def block_means(values, size):
    return values[: len(values) // size * size].reshape(-1, size, values.shape[1]).mean(axis=1)


def unit(points):
    """Zero is at right angles to all others."""
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    return np.c_[points / np.where(lengths > 0, lengths, 1), lengths == 0]


def graph_points(matrices, directed, size=1):
    nodes = matrices.shape[1]
    pairs = ~np.eye(nodes, dtype=bool) if directed else np.triu(np.ones((nodes, nodes), bool), 1)
    edges = matrices[:, pairs] if (matrices < 0).any() else matrices[:, pairs] ** 0.5

    def at_nodes(values):
        return np.c_[values.sum(2), values.sum(1)] if directed else values.sum(2)

    strengths, degrees = at_nodes(abs(matrices)), at_nodes(matrices != 0)
    totals = strengths.sum(1, keepdims=True)
    activity = np.log(totals + 0.02 * median(totals[totals > 0]))
    edges, strengths, degrees, activity = (
        block_means(own, size) for own in (edges, strengths**0.5, degrees**0.5, activity)
    )
    return [edges, unit(edges), unit(strengths), degrees, activity]


def slopes_of(column):
    steps = np.diff(column)
    return np.r_[steps[0], steps] - median(steps)


def scaled(column):
    return (column - median(column)) / typical(abs(slopes_of(column)))


def without_outliers(column):
    n = len(column)
    around = np.array([np.sort(column[min(max(at, 3), n - 4) - 3 :][:7]) for at in range(n)])
    return column.clip(around[:, 2], around[:, 4])


def jumps_of(column, side):
    places = range(side, len(column) - side + 1)
    return np.array([column[at : at + side].sum() - column[at - side : at].sum() for at in places])


def smooth_slopes(column):
    side = np.clip(len(column) // 30, 1, 5)
    return np.pad(jumps_of(without_outliers(column), side), (side, side - 1), "edge") / side**0.5


def sharpness(column):
    column, unit, found = without_outliers(column), 0.1, []
    for side in (min(side, len(column) // 4) for side in (4, 12, 40)):
        jumps = jumps_of(column, side) - median(jumps_of(column, side))
        top = abs(jumps).argmax()
        rest = jumps_of(column - jumps[top] / side * (np.arange(len(column)) >= top + side), side)
        unit = max(unit, typical(abs(rest - median(rest))) / side**0.5)
        found.append((abs(jumps[top]) / unit / side**0.5, unit))
    return max(found)


def column_points(table, size=1):
    def each(function, columns):
        return np.apply_along_axis(function, 0, columns)

    values = each(scaled, block_means(table, size))
    slopes = each(slopes_of, values)
    spreads = np.log1p(2 * abs(each(slopes_of, each(scaled, table[: len(values) * size]))))
    spreads = each(scaled, block_means(spreads, size))
    (n, width), steps = values.shape, slopes.clip(-5, 5)
    covariances = steps.T @ steps / n
    np.fill_diagonal(covariances, np.maximum(covariances.diagonal(), 1) * (1.02 + width / n))
    whitened = np.linalg.solve(np.linalg.cholesky(covariances), values.T).T
    every = np.c_[values, spreads, each(smooth_slopes, values)]
    sharp, units = each(sharpness, every)
    sharpest = every * np.minimum(sharp / min(sharp.max(), 9), 1) ** 4 / units
    return [whitened, rankdata(values, axis=0), spreads, slopes, sharpest]


def without_cycle(points, period):
    """Weighted least squares of the phases, a broken line and a few steps."""
    n, apart = len(points), squares(points)
    time = np.arange(n)
    nearest = np.array(
        [
            min(apart[at, like] for like in (at - period, at + period) if 0 <= like < n)
            for at in time
        ]
    )
    weights = np.minimum(1, 16 * typical(nearest) / np.maximum(nearest, 1e-300))
    pieces = np.clip(n // (2 * period), 1, 12)
    shapes = [
        np.maximum(1 - abs(time * pieces / (n - 1) - knot), 0) for knot in range(1, pieces + 1)
    ]
    changes = np.r_[np.zeros(period), weights[period:] * weights[:-period] * apart.diagonal(period)]
    places = list(range(period, n - period + 1))
    while places and len(shapes) < pieces + min(4, n // (2 * period)):
        best = max(places[::-1], key=lambda at: changes[at : at + period].sum())
        shapes.append(time >= best)
        places = [at for at in places if abs(at - best) >= period]
    phases, roots = np.eye(period)[time % period], weights[:, None] ** 0.5
    fit = np.linalg.lstsq(roots * np.c_[phases, np.transpose(shapes)], roots * points, rcond=None)[
        0
    ]
    return points - phases @ fit[:period]


def tamed(apart):
    near = np.concatenate([apart.diagonal(lag) for lag in (1, 2, 3)])
    return np.log1p(np.minimum(apart / max(typical(near), 1e-300), 1e6))


def noise_of(view):
    products = np.diff(np.diff(view, axis=0), axis=1)
    return np.sqrt(
        np.mean(np.concatenate([products.diagonal(lag) for lag in range(2, 17)]) ** 2) / 4
    )


def pooled(views):
    weights = [view.any() / (noise_of(view) + 0.01) for view in views]
    return np.average(views, axis=0, weights=weights)


def standardised(values, floor):
    """The values less their median, the median, and the spread."""
    centre = median(values)
    return values - centre, centre, median(abs(values - centre)) + floor


def side_features(view, side, lag, near, noise):
    n, rows = len(view), []

    def within(part):
        return (
            view[np.ix_(part, part)].sum() / (len(part) * (len(part) - 1))
            if len(part) > 1
            else near
        )

    for at in range(1, n):
        left, right = np.arange(max(at - side, 0), at), np.arange(at, min(at + side, n))
        contrast = view[np.ix_(left, right)].mean() - (within(left) + within(right)) / 2
        precision = 1 / (1 / len(left) + 1 / len(right))
        tilt = (within(left) - within(right)) * (2 * precision / min(side, n // 2)) ** 0.5
        rows.append(
            (contrast, contrast * precision, tilt, view.diagonal(lag)[max(at - lag, 0) : at].mean())
        )
    contrasts, weighted, tilts, straddling = np.transpose(rows)
    floor, index = 0.1 * noise / side**0.5, np.arange(n - 1)
    excess, _, spread = standardised(weighted, 0.2 * noise)
    pair_excess, usual, pair_spread = standardised(straddling, floor)
    beside = (
        straddling[np.maximum(index - lag, 0)] + straddling[np.minimum(index + lag, n - 2)]
    ) / 2
    local = np.c_[
        3 * contrasts,
        excess / spread / 3,
        weighted / noise / 4,
        tilts / (median(abs(tilts)) + floor) / 3,
        pair_excess / pair_spread / 3,
        (straddling - beside) / pair_spread / 3,
    ]
    overall = [np.arcsinh((usual - near) / noise) / 2, np.log(spread / noise) / 2]
    return np.r_[np.zeros((1, 6)), local], overall


def cycle_features(view, cycle, sides, noise):
    n, like, local = len(view), view.diagonal(cycle), np.zeros((len(view), 4))
    rises = np.zeros(n - cycle)
    for at in range(1, n - cycle):
        side = min(at, n - cycle - at, 3)
        rises[at] = (like[at : at + side].sum() - like[at - side : at].sum()) / 3
    rises /= 3 * standardised(rises, 0.1 * noise)[2]
    local[cycle:, 0], local[:-cycle, 1] = rises, -rises
    for at in range(n):
        others = [other for other in range(at % cycle, n, cycle) if other != at]
        local[at, 2:] = sides[others][:, [7, 25]].mean(axis=0)
    return local


def merge_features(view):
    n, local = len(view), np.zeros((len(view), 4))

    def scatter(start, stop):
        return view[start:stop, start:stop].sum() / (2 * (stop - start))

    cuts = list(range(n + 1))
    while len(cuts) > 2:
        triples = zip(cuts, cuts[1:], cuts[2:], strict=False)
        gain, start, at, stop = min(
            (max(scatter(a, c) - scatter(a, b) - scatter(b, c), 0), a, b, c) for a, b, c in triples
        )
        share = gain / (scatter(0, n) + 1e-3)
        local[at] = gain, 8 * share**0.5, 3 / (len(cuts) - 2) ** 0.5, min(at - start, stop - at) / 8
        cuts.remove(at)
    return local


def features(view, role, cycle=0):
    """Those of each place, and those of the whole."""
    n, time, steps = len(view), np.arange(len(view)), view.diagonal(1)
    near, noise = median(steps), noise_of(view) + 1e-3
    found = [side_features(view, side, min(side, n // 3), near, noise) for side in SIDES]
    empty = np.zeros((n, 6)), [0, 0]
    found.append(
        side_features(view, -(-5 // cycle) * cycle, cycle, near, noise) if cycle else empty
    )
    sides = np.hstack([local for local, _ in found])
    around = abs(time[:, None] - time) <= 5
    odd, _, spread = standardised((view * around).sum(1) / (around.sum(1) - 1), 0.1 * noise)
    local = np.c_[
        sides,
        cycle_features(view, cycle, sides, noise) if cycle else np.zeros((n, 4)),
        merge_features(view),
        odd / spread / 3,
        8 / np.minimum(time + 1, n - time),
    ]
    overall = np.r_[
        np.concatenate([overall for _, overall in found]),
        np.arcsinh(view.sum() / (n * (n - 1)) - near),
        2 * near - 1,
        np.log(noise) / 2 + 1,
        np.log(standardised(steps, 1e-3)[2] / noise) / 2,
        (steps == 0).sum() / n,
        np.log(n / 128),
        np.log(max(cycle, 1)) / 3,
        4 * cycle / n,
        np.arange(KERNEL) == role,
    ]
    return np.arcsinh(local).clip(-127 / 16, 127 / 16), overall
