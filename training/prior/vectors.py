"""Tables of measurements, whose columns may change in mean, spread, slope or correlation."""

import numpy as np
from scipy.signal import lfilter

from training.prior.movement import cycle, heavy_tails, movement, normal, remembered
from training.prior.story import Floats, Story, between


def vectors(story: Story) -> Floats:
    """Noise about a moving mean, as it may be recorded."""
    kind, noise = story.kind, story.noise
    columns = int(between(kind, 2, 60)) if kind.random() < 0.72 else 1
    moving = between(kind, 0.1, 15) * (kind.random() > 0.33)
    values = movement(story, columns, moving).astype(np.float64)
    if kind.random() < 0.35:
        _add_own_lives(story, values)
    noisy = kind.random() > 0.02
    errors = _errors(story, columns) * noisy
    errors *= np.exp(np.clip(movement(story, 1, 0.2 * kind.random() * (moving > 0)), -3, 3))
    values += _events(story, values, errors) + cycle(story, columns, max(moving, 1))
    if kind.random() < 0.35 and columns > 2:
        mixing = kind.standard_normal((columns, 2)) @ kind.standard_normal((2, columns))
        values = values @ (np.eye(columns) + between(kind, 0.3, 10) * mixing / columns**0.5)
    values = story.slid(_recorded(story, values) if noisy and story.wild else values)
    if kind.random() < 0.05 and story.wild:  # fill values, and other glitches
        rows = np.flatnonzero(noise.random(len(values)) < between(kind, 0.002, 0.03))
        values[rows, noise.integers(columns, size=len(rows))] += (
            between(kind, 20, 1e9) * values.std()
        )
        story.outliers += rows.tolist()
    return values


def _events(story: Story, means: Floats, errors: Floats) -> Floats:
    """The errors, with what the events do. Each is sized by the movement that it must top."""
    noise, columns, quiet = story.noise, means.shape[1], means + errors
    size = between(noise, 4.5, 25 if noise.random() < 0.92 else 5000)
    shift = size * (story.least_visible(quiet) + 1e-3)
    tilt = min(size, 15) * (story.least_visible(np.diff(quiet, axis=0, prepend=quiet[:1])) + 1e-4)
    # Where the mean moves by more than the errors do, their spread cannot be seen.
    noisy = np.diff(errors, axis=0).var(0) > 2 * np.diff(means, axis=0).var(0)
    leanings = 2, 1.0 * (columns > 1), 0.9 * noisy.mean(), 0.7, 0.3 * (columns > 2) * noisy.mean()
    mean, lone, spread, slope, shared = story.aspects(*np.add(leanings, 1e-3))
    # A slope that soon ends would be a ramp, which is one break and not two.
    enduring = story.lasting & ((abs(story.shares[-1]) > 0.5) | (story.shares.sum(0) > story.n / 6))
    mean |= slope & ~enduring
    steps = story.steps(columns, shift / columns**0.15, mean)
    steps += story.steps(columns, tilt / columns**0.15, slope & enduring).cumsum(0)
    scale = story.steps(columns, 1.1, spread)
    for event in np.flatnonzero(lone):
        column, what = noise.integers(columns), noise.random()
        share = story.shares[:, event] * story.sizes[event] * noise.choice([-1, 1])
        if what < 0.35 and noisy[column]:
            scale[:, column] += 1.4 * share
        elif what > 0.75 and enduring[event]:
            steps[:, column] += 1.3 * tilt[column] * share.cumsum()
        else:
            steps[:, column] += 1.4 * shift[column] * share
    errors = errors + normal(story, 1) * story.steps(columns, 1.5, shared)
    return steps + errors * np.exp(np.clip(scale, -5, 5))


def _errors(story: Story, columns: int) -> Floats:
    """Noise that may have heavy tails, skew, memory or a pitch, and a factor that all share."""
    kind, errors = story.kind, normal(story, columns)
    if kind.random() < 0.5 and story.wild:
        errors *= heavy_tails(story, kind.choice([1, columns]), between(kind, 2.5, 30))
    if kind.random() < 0.15:
        errors = np.abs(errors) ** kind.uniform(1, 2) - 1
    if kind.random() < 0.35 and columns > 1:
        errors += normal(story, 1) * between(kind, 0.3, 4) * kind.standard_normal(columns)
    form, memory = kind.random(), kind.uniform(0, 0.85)
    if form < 0.3:
        return remembered(errors, memory) * (1 - memory**2) ** 0.35
    if form < 0.38:
        radius, angle = kind.uniform(0.5, 0.95), between(kind, 0.15, 2.5)
        errors = lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], errors, axis=0)
        return errors / errors.std()
    return errors


def _add_own_lives(story: Story, values: Floats) -> None:
    """Some columns walk, count, grow or swing, whatever the others do."""
    kind, (n, columns) = story.kind, values.shape
    chosen = kind.random(columns) < between(kind, 0.1, 1)
    chosen[0] = True
    lives = kind.choice(kind.choice([0, 0, 1, 2, 3, 4], 3), columns)
    for life in np.unique(lives[chosen]):
        who = chosen & (lives == life)
        count, size = int(who.sum()), between(kind, 0.2, 20)
        if life == 0:
            own = normal(story, count).cumsum(0)
        elif life == 1:
            own = (normal(story, count) + between(kind, 0.3, 30)).cumsum(0, dtype=np.float64)
        elif life == 2:
            own = np.outer(
                np.exp(kind.uniform(-3, 4) * story.time / n), n**0.5 * kind.standard_normal(count)
            )
        elif life == 3:
            own = 0.3 * remembered(normal(story, count), 1 - between(kind, 0.01, 0.4)).cumsum(0)
        else:
            own = movement(story, count, 3)
        values[:, who] += size * own


def _recorded(story: Story, values: Floats) -> Floats:
    """Columns that are rounded, flags, counts, held between readings, or on a skewed scale."""
    kind, noise, (n, columns) = story.kind, story.noise, values.shape
    form, some = kind.random(), kind.random(columns) < kind.uniform(0.1, 1)
    scaled = (values - values.mean(0)) / (values.std(0) + 1e-9)
    if form < 0.12:
        # A coarser grid than the noise would turn any drift into steps.
        grid = between(kind, 0.3, 2.5) * np.abs(np.diff(values, axis=0)).mean(0)
        return np.where(some, np.floor(values / grid + kind.random()), values)
    if form < 0.18:
        flags = noise.random((n, columns)) < 0.005 * 80 ** kind.random(columns)
        return np.where(some & (np.arange(columns) > 0), flags, values)
    if form < 0.23:
        rates = between(kind, 1, 300) * np.exp(np.clip(kind.uniform(0.3, 1.2) * scaled, -6, 6))
        return noise.poisson(rates).astype(np.float64)
    if form < 0.26:
        every = int(kind.integers(2, 5))
        return np.where(some, values[story.time // every * every], values)
    if form < 0.4:
        return np.exp(np.clip(kind.uniform(0.1, 1.2) * scaled, -6, 6))
    return values
