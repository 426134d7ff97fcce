"""Three families of networks: contacts among nodes, traffic, and correlations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from training.prior.movement import cycle, movement, normal, open_hours, renewed, swell
from training.prior.story import Floats, Story, between

_MOST_PAIRS = 1300


class Edges(NamedTuple):
    """A weight for each snapshot and pair of nodes."""

    weights: Floats
    sources: NDArray[np.integer]
    targets: NDArray[np.integer]


def network(story: Story) -> Edges:
    """Nodes that are more or less busy, and meet those that lie near them in a hidden space."""
    kind, n = story.kind, story.n
    nodes = int(between(kind, 7, 56) if kind.random() < 0.9 else between(kind, 56, 160))
    sources, targets = np.triu_indices(nodes, 1)
    kept = kind.random(len(sources)) < min(
        kind.choice([1, 1, 0.4 if nodes > 15 else 1]), _MOST_PAIRS / len(sources)
    )
    kept[:6] = True
    sources, targets = sources[kept], targets[kept]
    observation = _Observation(kind, len(sources))
    moving = between(kind, 0.03, 0.7) * (kind.random() > 0.12)
    step = max(between(kind, 0.2, 3), 2.2 * moving, min(3, 3 / observation.information**0.5))
    volume, activity, places, roster, ties = story.aspects(1.2, 1, 1, 1, 0.8)

    def part(columns: int, size: float, touched: NDArray[np.bool_]) -> Floats:
        own = movement(story, columns, moving * (kind.random() > 0.3))
        return own + cycle(story, columns, max(moving, 0.05)) + story.steps(columns, size, touched)

    level = _level(story, max(moving, 0.05), observation.information**-0.5, step, volume)
    # Now and then a node is replaced by another, with its own place and activity.
    turnover = between(kind, 0.25, 3) * (kind.random() < 0.2 and nodes > 15)
    fresh = story.noise.random((n, nodes)) < turnover / nodes
    own = [
        renewed(story, normal(story, nodes), fresh) if turnover else kind.standard_normal(nodes)
        for _ in range(4)
    ]
    fame = between(kind, 0.15, 0.5 if turnover else 1.5) * own[0]
    busy = fame + part(nodes, 0.7 * step, activity)
    place = np.stack(own[1:], axis=-1) + part(3 * nodes, step, places).reshape(n, nodes, 3)
    place = (place / np.linalg.norm(place, axis=2, keepdims=True)).astype(np.float32)
    busy = (busy + level / 2).astype(np.float32)
    rate = kind.uniform(0, 2.5) * (place @ place.transpose(0, 2, 1))[:, sources, targets]
    rate += busy[:, sources] + busy[:, targets] + story.steps(len(sources), step, ties)
    rate += between(kind, 0.05, 2) * kind.standard_normal(len(sources), dtype=np.float32)
    if kind.random() < 0.25:
        rate += movement(story, len(sources), 1.5 * moving)
    if kind.random() < 0.2:  # each tie has its own season of life
        life = between(kind, 3, max(4, n / 2)) * kind.gamma(
            shape := between(kind, 1, 30), 1 / shape, len(sources)
        )
        rate -= 8 * ((story.time[:, None] + story.noise.integers(n, size=len(sources))) % n > life)
    present = _present(story, np.atleast_2d(fame)[0], roster)
    rate = np.exp(np.clip(rate - np.median(rate[:, ::5]), -12, 7))
    rate *= present[:, sources] * present[:, targets]
    rate *= open_hours(story) / max(np.median(rate.mean(1)), 1e-3 * rate.mean(), 1e-9)
    return Edges(story.slid(observation.of(rate, story)), sources, targets)


def _level(
    story: Story, moving: float, error: float, step: float, touched: NDArray[np.bool_]
) -> Floats:
    """The logarithm of the volume, of which one snapshot has this `error`. It is seldom still."""
    kind = story.kind
    own = movement(story, 1, moving * between(kind, 0.5, 3) * (kind.random() > 0.35))
    if kind.random() < 0.6:
        own += max(min(error * between(kind, 0.5, 6), 0.6), between(kind, 0.005, 0.2)) * swell(
            story, 1
        )
    visible = story.least_visible(own + error * normal(story, 1))[0]
    step = max(step * between(kind, 0.5, 2), min(between(story.noise, 5, 12) * visible, 3))
    return own + cycle(story, 1, 1.5 * moving) + story.steps(1, step, touched)


def _present(story: Story, fame: Floats, roster: NDArray[np.bool_]) -> Floats:
    """How far each node is there: they come and go one at a time, or together at an event."""
    kind, noise, nodes = story.kind, story.noise, len(fame)
    present = np.ones((story.n, nodes), np.float32)
    if kind.random() < 0.22 and nodes > 10:
        flips = noise.random((story.n, nodes)) < between(kind, 0.6, 5) / nodes
        # The loss of a hub would be a break.
        staying = fame > np.median(fame) + 0.5
        present *= ((flips.cumsum(0) + (noise.random(nodes) < 0.6)) % 2) | staying
    if kind.random() < 0.1:  # or they miss single snapshots
        present *= noise.random((story.n, nodes)) > between(kind, 0.02, 0.6) * kind.random(nodes)
    for share in story.shares[:, roster].T.clip(0, 1):
        part = between(noise, 0.12, 0.6) if noise.random() < 0.88 else noise.uniform(0.7, 1.2)
        who = np.argsort(noise.gumbel(size=nodes) + fame)[::-1][: max(1, int(nodes * part))]
        # An excursion cannot bring nodes: they would be missing all the rest of the time.
        arriving = noise.random(len(who)) < noise.choice([0, 0.5, 1]) * (share.sum() > 4)
        present[:, who] *= np.where(arriving, share[:, None], 1 - share[:, None])
    return present


class _Observation:
    """Ties that may last, counts that may be overdispersed, or measured amounts."""

    def __init__(self, kind: np.random.Generator, pairs: int) -> None:
        self._form = kind.choice(["ties", "amounts", "counts"], p=[0.38, 0.1, 0.52])
        fresh = kind.choice([1, kind.random(), between(kind, 0.002, 0.2)], p=[0.4, 0.4, 0.2])
        self._shape = (
            between(kind, 0.3, 300) if kind.random() < 0.65 or self._form == "amounts" else None
        )
        self._mean = (
            between(kind, max(0.02, 4 / pairs), 0.6)
            if self._form == "ties"
            else between(kind, 3 / pairs, 500)
        )
        # Where a tie seldom forms or ends at all, each that does is an event.
        self._lasting = max(0, 1 - max(fresh, 1 / (self._mean * pairs)))
        noise = (self._form != "amounts") / self._mean + (self._form != "ties") / (
            self._shape or np.inf
        )
        #: About how precisely one snapshot tells the logarithm of its rates.
        self.information = pairs / noise

    def of(self, rate: Floats, story: Story) -> Floats:
        noise, rate = story.noise, rate * np.float32(self._mean)
        if self._form == "ties":
            luck = noise.random(rate.shape, dtype=np.float32)
            if self._lasting:
                luck = renewed(
                    story, luck, noise.random(rate.shape, dtype=np.float32) > self._lasting
                )
            return (luck < rate).astype(np.float32)
        if self._shape:
            rate = (
                rate * noise.standard_gamma(self._shape, rate.shape, dtype=np.float32) / self._shape
            )
        return (
            rate
            if self._form == "amounts"
            else noise.poisson(np.minimum(rate, 1e9)).astype(np.float32)
        )


def traffic(story: Story) -> Edges:
    """Conversations that start at random, last a while and differ widely in size."""
    kind, noise, n = story.kind, story.noise, story.n
    nodes = int(between(kind, 20, 200))
    fame = kind.pareto(1.2, nodes) + 0.1
    ends = np.sort(kind.choice(nodes, (2, 400), p=fame / fame.sum()), axis=0)
    sources, targets = np.unique(ends + np.array([[0], [1]]), axis=1)
    pairs, (volume, ties, floods) = len(sources), story.aspects(1, 1, 1)
    moving, step = between(kind, 0.05, 0.7), between(kind, 1.3, 3)
    rate = (
        kind.uniform(0.5, 2) * kind.standard_normal(pairs)
        + movement(story, 1, moving)
        + cycle(story, 1, moving)
    )
    rate = np.exp(
        np.clip(rate + story.steps(1, step, volume) + story.steps(pairs, step, ties), -20, 20)
    )
    rate *= between(kind, 0.5, 40) / np.median(rate.sum(1)) * open_hours(story)
    weights = np.zeros((n + 16, pairs))
    for length in 1, int(between(kind, 1, 5)), int(between(kind, 1, 16)):
        times, who = np.nonzero(noise.random((n, pairs), dtype=np.float32) < rate / length**0.7 / 2)
        sizes = np.exp(kind.uniform(0, 1.5) * noise.standard_normal(len(who)))
        for age in range(length):
            weights[times + age, who] += np.ceil(sizes * noise.exponential(size=len(who)))
    weights = weights[:n]
    for share in story.shares[:, floods].T.clip(0):
        who = noise.choice(pairs, int(between(noise, 1, min(30, pairs))), replace=False)
        size = min(weights.sum(1).mean() * between(noise, 1, 30) / len(who), 1e8)
        weights[:, who] += noise.poisson(size * share[:, None], (n, len(who)))
    return Edges(story.slid(weights), sources, targets)


def correlations(story: Story) -> Edges:
    """Channels that mix a few sources, correlated in windows that may overlap."""
    kind, noise, n = story.kind, story.noise, story.n
    nodes, factors = int(between(kind, 4, 26)), int(kind.integers(1, 6))
    samples = max(int(between(kind, 8, 60) / story.window), 1 if story.window > 4 else 3)
    moving = between(kind, 0.03, 0.5) * (kind.random() > 0.25)
    step = max(between(kind, 0.6, 2.5), 3 * moving)
    strength, loadings = story.aspects(1, 1.5)
    columns = factors * nodes
    mixing = kind.standard_normal(columns) + movement(story, columns, moving)
    mixing += story.steps(columns, step, loadings) + cycle(story, columns, moving)
    gain = movement(story, 1, moving) + story.steps(1, 0.8 * step, strength)
    mixing *= between(kind, 0.4, 2.2) / factors**0.25 * np.exp(np.clip(gain, -5, 5))
    drawn = noise.standard_normal((factors + nodes, n * samples + 20), dtype=np.float32)
    if kind.random() < 0.6:  # signals within a band of frequencies
        radius, angle = kind.uniform(0.3, 0.92), between(kind, 0.2, 1.5)
        drawn = lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], drawn)
    drawn = drawn[:, 20:].reshape(-1, n, samples).transpose(1, 0, 2)
    signals = mixing.reshape(n, nodes, factors) @ drawn[:, :factors] + drawn[:, factors:]
    products = story.slid(signals @ signals.transpose(0, 2, 1))
    spreads = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
    sources, targets = np.triu_indices(nodes, 1)
    weights = products[:, sources, targets] / spreads[:, sources] / spreads[:, targets]
    form, strongest = kind.random(), np.quantile(abs(weights), kind.uniform(0.5, 0.9))
    if form < 0.1 and nodes >= 12:
        weights = abs(weights) > strongest
    return Edges((abs(weights) if form > 0.75 else weights).astype(np.float32), sources, targets)
