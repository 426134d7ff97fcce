"""The ways in which a sequence moves while nothing breaks."""

import numpy as np
from scipy.signal import lfilter

from training.prior.story import Floats, Story, between


def normal(story: Story, columns: int) -> Floats:
    return story.noise.standard_normal((story.n, columns), dtype=np.float32)


def remembered(shocks: Floats, memory: float) -> Floats:
    """An autoregression, which starts as far from zero as it usually lies."""
    shocks[0] *= min(1 / (1 - memory**2 + 1e-9), len(shocks)) ** 0.5
    return lfilter(np.float32([1]), np.float32([1, -memory]), shocks, axis=0)


def heavy_tails(story: Story, columns: int, freedom: float) -> Floats:
    """Factors that turn normal noise into Student's."""
    return np.sqrt(freedom / story.noise.chisquare(freedom, (story.n, columns)), dtype=np.float32)


def swell(story: Story, columns: int) -> Floats:
    """Ups and downs of about unit size and short memory, perhaps from shocks with heavy tails."""
    kind = story.kind
    memory, shocks = 1 - between(kind, 0.06, 1), normal(story, columns)
    if kind.random() < 0.5 and memory < 0.8 and story.wild:
        shocks *= heavy_tails(story, 1, between(kind, 2.6, 7))
    return (1 - memory**2) ** 0.5 * remembered(shocks, memory)


def movement(story: Story, columns: int, size: float) -> Floats:
    """Ordinary movement of so many numbers: any mixture of the kinds below."""
    kind, noise, n = story.kind, story.noise, story.n
    total = np.zeros((n, columns), np.float32)
    if not size:
        return total
    if kind.random() < 0.5:
        total += between(kind, 0.1, 1.3) * swell(story, columns)
    if kind.random() < 0.5:  # wandering
        forgetting = 1 / between(kind, 4, 1000)
        pace = between(kind, 0.1, 2) * max(forgetting, 1 / n) ** 0.5
        total += pace * remembered(normal(story, columns), 1 - forgetting)
    if kind.random() < 0.35:  # a smooth trend
        angles = np.outer(story.time / n, kind.uniform(1, between(kind, 4, 25), 3))
        waves = np.cos(angles + noise.uniform(0, 7, 3))
        total += between(kind, 0.1, 1) * waves @ noise.standard_normal((3, columns))
    if kind.random() < 0.25 and columns > 12:  # many small jumps, one number at a time
        jumps = (noise.random((n, columns)) < between(kind, 0.6, 6) / columns) * normal(
            story, columns
        )
        total += between(kind, 0.3, 1.5) * remembered(jumps, 0.98)
    if kind.random() < 0.25 and story.wild:  # bursts that soon fade
        starts = (noise.random((n, 1)) < between(kind, 0.01, 0.15)) * noise.exponential(size=(n, 1))
        total += between(kind, 0.7, 4) * remembered(
            starts * normal(story, columns), kind.uniform(0, 0.65)
        )
    if kind.random() < 0.15:  # steady growth
        pace = between(kind, 1, 30 if columns == 1 else 8) * kind.standard_normal(columns)
        total += np.outer(story.time / n - 0.5, pace)
    return size * total


def cycle(story: Story, columns: int, size: float) -> Floats | float:
    """A mixture of a wave, a switch and any shape at all, whose strength may change slowly."""
    kind, day = story.kind, story.day
    if not day or kind.random() < 0.2:
        return 0.0
    # A year is no whole number of weeks.
    phase = story.time / (day + kind.uniform(-0.3, 0.3) * (day > 28 and kind.random() < 0.2)) % 1
    shapes = [
        np.cos(2 * np.pi * phase + kind.uniform(0, 7)),
        (phase + kind.random()) % 1 < kind.uniform(0.2, 0.5),
        kind.standard_normal(day)[story.time % day],
        (story.time // day + kind.integers(7)) % story.days >= story.days - 2,
    ]
    shapes = np.transpose(shapes) * kind.random(4) ** 2 * [1, 2, 1, 1]
    strength = (
        size
        * between(kind, 1, 10)
        * np.exp(kind.choice([0, 1]) * kind.normal() * (story.time / story.n - 0.5))
    )
    return strength[:, None] * (shapes - shapes.mean(0)) @ kind.standard_normal((4, columns))


def open_hours(story: Story) -> Floats:
    """The share of usual activity at each time: nights, weekends and holidays may be silent."""
    kind, share = story.kind, np.ones((story.n, 1), np.float32)
    if story.day and kind.random() < 0.45:
        quiet, time = kind.choice([0, between(kind, 0.01, 0.5)]), story.time + kind.integers(1000)
        share[time % story.day >= story.day * kind.uniform(0.35, 0.8)] = quiet
        if story.days > 1:
            share[time // story.day % story.days >= story.days - kind.choice([1, 2, 2])] = quiet
        holidays = (story.noise.random(story.n) < kind.choice([0, 0.03])) & (share[:, 0] == 1)
        share[holidays] = quiet
        story.outliers += np.flatnonzero(holidays).tolist()
    return share


def renewed(story: Story, values: Floats, fresh: Floats) -> Floats:
    """Each column keeps its last value, except where it is `fresh`."""
    return np.take_along_axis(values, np.maximum.accumulate(fresh * story.time[:, None]), 0)
