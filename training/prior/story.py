"""When a sequence breaks, how each break unfolds, and the excursions that are no breaks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]

#: A change that reverts within fewer snapshots than this is an excursion.
_LASTING = 5


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return float(low * (high / low) ** rng.random())


class Story:
    """The events of one sequence.

    What is drawn from `kind` must not depend on `noise` or on the breaks, or twins would differ.
    """

    def __init__(
        self,
        n: int,
        kind: np.random.Generator,
        noise: np.random.Generator,
        broken: bool,
        block: int,
        sliding: float,
    ) -> None:
        self.kind, self.noise, self._block, self._shown = kind, noise, block, n
        #: Each snapshot that is shown is the mean of so many.
        self.window = int(between(kind, 2, max(3, n / 3.5))) if kind.random() < sliding else 1
        self.n = n + self.window - 1
        self.time = np.arange(self.n)
        #: Heavy tails in a sliding window would be plateaus, which nobody could tell from breaks.
        self.wild = self.window == 1
        self._choose_cycle()
        self._slow = kind.random() < 0.35
        rate = between(kind, 0.002, 0.05) * (kind.random() < 0.4 and self.wild) / block
        #: Where the changes that are brief, such as strikes and attacks, begin and end.
        self._brief: dict[int, int] = {}
        self.breaks = self._places() if broken else []
        #: A sequence that breaks often has lesser events too, which nobody would list.
        self.lesser = int(n * between(noise, 0.04, 0.4)) * bool(
            self.breaks and noise.random() < 0.5
        )
        episodes = self._recurring() if noise.random() < 0.12 else self._episodes()
        self.outliers: list[int] = []
        excursions = self._excursions(rate)
        #: For each event, a column with its share at each time, and its size beside the others.
        self.shares = np.reshape([*episodes, *excursions], (-1, self.n)).T.astype(np.float32)
        spread = noise.uniform(0.2, 0.6)
        self.sizes = np.exp(spread * noise.standard_normal(self.shares.shape[1]))
        self.lasting = np.arange(len(self.sizes)) < len(episodes)
        self.sizes[len(episodes) :] *= between(kind, 0.7, 3)

    def _choose_cycle(self) -> None:
        """A day, and perhaps a week of such days."""
        kind, points = self.kind, self._shown // self._block
        day = int(kind.choice([7, 7, 12, 24, 4, between(kind, 2, 30), between(kind, 10, 100)]))
        cycles = kind.random() < 0.33 and points >= 4 * day and self._block == 1
        self.day = day if cycles else None
        self.days = int(kind.choice([7, 7, 7, 5])) if kind.random() < 0.4 else 1
        self.days = (
            self.days
            if day != 7 and day >= 4 and points >= kind.choice([1.5, 3, 3]) * day * self.days
            else 1
        )
        self.period = day * self.days if cycles else None

    def _places(self) -> list[int]:
        noise, points = self.noise, self._shown // self._block
        most = min(10, points / 10) if noise.random() < 0.88 else points / 12
        wanted, even = int(between(noise, 1, max(2.5, most))), noise.random() < 0.3
        gap, places = max(noise.integers(3, 9) * self._block, self.window // 2), []
        for k in range(wanted):
            share = (k + 1 + 0.2 * noise.normal()) / (wanted + 1) if even else noise.random()
            at = int(share * self._shown)
            inside = 3 * self._block <= at <= self._shown - 2 * self._block
            if inside and all(abs(at - other) >= gap for other in places):
                places.append(at)
        for at in places[:] * (self.wild and noise.random() < 0.3):
            end = at + int(between(noise, _LASTING, 20)) * self._block
            free = not any(at < other < end + gap for other in places)
            if free and end <= self._shown - 2 * self._block and noise.random() < 0.6:
                self._brief[end] = at
                places.append(end)
        return sorted(at + self.window // 2 for at in places)

    def _ramp(self, at: int) -> Floats:
        noise, width = self.noise, 1.0
        if self._slow and noise.random() < 0.8:
            room = min([self.n / 8, *(abs(at - other) for other in self.breaks if other != at)])
            width = between(noise, 1, max(2, room if noise.random() < 0.4 else room / 3))
        progress = (self.time - at + 0.5) / width
        if width > 2 and noise.random() < 0.5:
            return 0.5 + 0.5 * np.tanh(2.5 * progress)
        return np.clip(progress + 0.5, 0, 1)

    def _episodes(self) -> list[Floats]:
        """Each break begins a change, or ends an earlier one."""
        noise, shares, running = self.noise, [], []
        for at in self.breaks:
            ripe = [own for own in running if at - own[0] >= _LASTING * self._block]
            if ripe and (at in self._brief or noise.random() < 0.35):
                running.remove(ripe[-1])
                shares[ripe[-1][1]] -= self._ramp(at)
                continue
            shares.append(self._ramp(at))
            if (
                at not in self._brief.values() and noise.random() < 0.12
            ):  # a shock, which partly heals
                kept, age = noise.uniform(0, 0.7), np.maximum(self.time - at, 0) / self._block
                shares[-1] *= kept + (1 - kept) * np.exp(-age / between(noise, 10, 60))
            else:
                running.append((at, len(shares) - 1))
        return shares

    def _recurring(self) -> list[Floats]:
        """The breaks lead among a few states."""
        if np.diff(self.breaks).min(initial=self.n) < _LASTING * self._block:
            return self._episodes()
        count, state = int(self.noise.integers(2, 6)), 0
        shares = np.zeros((count, self.n))
        for at in self.breaks:
            following, ramp = (state + self.noise.integers(1, count)) % count, self._ramp(at)
            shares[state] -= ramp
            shares[following] += ramp
            state = following
        return [share for share in shares[1:] if share.any()]

    def _excursions(self, rate: float) -> list[Floats]:
        shares = []
        for at in np.flatnonzero(self.noise.random(self.n) < rate):
            length = self.noise.choice(_LASTING - 1, p=[0.72, 0.19, 0.06, 0.03]) + 1
            shares.append((self.time >= at) & (self.time < at + length))
            self.outliers += range(at, min(at + length, self.n))
        return shares

    def aspects(self, *leanings: float) -> NDArray[np.bool_]:
        """For each aspect of the sequence, the events that touch it. Each touches at least one."""
        chances, count = self.noise.dirichlet(leanings), len(self.sizes)
        touched = self.noise.random((len(leanings), count)) < 1.2 * chances[:, None]
        touched[self.noise.choice(len(leanings), count, p=chances), np.arange(count)] = True
        return touched

    def steps(self, columns: int, size: float | Floats, touched: NDArray[np.bool_]) -> Floats:
        """The events' part of so many numbers. An event moves some of them."""
        noise, count = self.noise, int(touched.sum())
        moved = noise.random((count, columns)) < 0.08 * 20 ** noise.random((count, 1))
        moved[np.arange(count), noise.integers(columns, size=count)] = True
        ways = noise.standard_normal((count, columns))
        ways = moved * (0.8 * ways + 0.6 * np.sign(ways)) * size * self.sizes[touched, None]
        steps = self.shares[:, touched] @ ways.astype(np.float32)
        if not (self.lesser and (touched & self.lasting).any()):
            return steps
        sizes = between(noise, 0.08, 0.45) * noise.random((self.lesser, 1)) ** 2
        events = np.zeros_like(steps)
        places = noise.integers(self.n, size=self.lesser)
        events[places] = size * sizes * noise.standard_normal((self.lesser, columns))
        return steps + events.cumsum(0)

    def least_visible(self, values: Floats) -> Floats:
        """For each column, a step that is one standard error where it shows best."""
        sums, errors = np.cumsum(values, axis=0, dtype=np.float64), []
        longest = max(2, self.n // (2 * len(self.breaks) + 4))
        for side in {1, min(4, longest), min(12, longest), longest}:
            jumps = sums[2 * side :] - 2 * sums[side:-side] + sums[: -2 * side]
            errors.append(jumps.std(axis=0) / side * (1 + 2 * side / self.n))
        return np.min(errors, axis=0)

    def slid(self, values: Floats) -> Floats:
        """The snapshots that are shown."""
        if self.window == 1:
            return values
        sums = np.cumsum(values, axis=0, dtype=np.float64)
        sums[self.window :] -= sums[: -self.window].copy()
        return sums[self.window - 1 :] / self.window

    def seen(self, places: list[int]) -> list[int]:
        """Places among the snapshots that are shown."""
        return [at for place in places if 0 <= (at := place - self.window // 2) < self._shown]
