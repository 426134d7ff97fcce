"""Sequences without a break, of kinds that tempt a detector to find one.

They judge the fitted model, so they must stay out of its training.
"""

import numpy as np
from scipy.signal import butter, lfilter, sosfiltfilt


def symmetric(upper: np.ndarray) -> np.ndarray:
    """The undirected graphs with these entries above the diagonal."""
    upper = np.triu(upper, 1).astype(float)
    return upper + np.swapaxes(upper, -1, -2)


def sliding_windows(rng: np.random.Generator) -> np.ndarray:
    """Band-passed noise, as in resting fMRI, in windows of 30 that move by one."""
    band = butter(2, (0.01, 0.1), "band", fs=0.4, output="sos")
    noise = sosfiltfilt(band, rng.normal(size=(556, 20)), axis=0)
    # The filter's transients are at both ends.
    samples = noise[200:-200] @ (np.eye(20) + 0.3 * rng.normal(size=(20, 20)))
    return symmetric(np.array([np.corrcoef(samples[t : t + 30].T) for t in range(127)]))


def passing_ties(rng: np.random.Generator) -> np.ndarray:
    """Each tie lives for its own 25 of 80 weeks, and is seen in 40% of them."""
    alive = (np.arange(80)[:, None, None] + rng.integers(80, size=(100, 100))) % 80 < 25
    return symmetric(alive & (rng.random((100, 100)) < 0.18) & (rng.random(alive.shape) < 0.4))


def office_week(rng: np.random.Generator) -> np.ndarray:
    """Hourly calls for five weeks, with nights and weekends near silent."""
    hour = np.arange(168 * 5)
    rate = np.where((hour % 24 >= 8) & (hour % 24 < 18) & (hour // 24 % 7 < 5), 120, 15) / 435
    return symmetric(rng.poisson(rate[:, None, None], (len(hour), 30, 30)))


def services(rng: np.random.Generator) -> np.ndarray:
    """Hourly calls of very unequal rates along a fixed graph, with a daily cycle."""
    rates = np.exp(rng.normal(1, 1.6, (12, 12)) + rng.normal(0, 1.2))
    rates *= rng.random((12, 12)) < 0.45
    daily = np.exp(-0.7 * np.cos(2 * np.pi * (np.arange(168) + rng.integers(24)) / 24))
    noise = rng.gamma(100, 0.01, (168, 12, 12))
    return symmetric(rng.poisson(daily[:, None, None] * rates * noise))


def hubs(rng: np.random.Generator) -> np.ndarray:
    """Hubs, under a volume with heavy-tailed shocks."""
    size, level = rng.pareto(2.5, 40) + 1, lfilter([0.1], [1, -0.7], rng.standard_t(3, 150))
    chance = 0.04 * np.outer(size, size) * np.exp(level)[:, None, None]
    return symmetric(rng.random(chance.shape) < chance)


def trending_columns(rng: np.random.Generator) -> np.ndarray:
    return 0.1 * np.arange(200)[:, None] + rng.normal(size=(200, 2))


def counter(rng: np.random.Generator) -> np.ndarray:
    """A running total beside nine columns of noise."""
    return np.c_[rng.poisson(20, 200).cumsum(), rng.normal(size=(200, 9))]


def walk_beside_noise(rng: np.random.Generator) -> np.ndarray:
    return np.c_[rng.normal(size=100), rng.normal(size=100).cumsum()]


def rare_flag(rng: np.random.Generator) -> np.ndarray:
    return np.c_[rng.normal(size=(400, 7)), rng.random(400) < 0.15]


def trend_and_season(rng: np.random.Generator) -> np.ndarray:
    time = np.arange(480)
    return (time + 2 * np.sin(2 * np.pi * time / 12) + 0.3 * rng.normal(size=480))[:, None]


TRIALS = (
    sliding_windows, passing_ties, office_week, services, hubs,
    trending_columns, counter, walk_beside_noise, rare_flag, trend_and_season,
)  # fmt: skip
