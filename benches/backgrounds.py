"""Sequences of networks that keep moving as real ones do, with or without breaks.

Each has 50 nodes in four groups. A background says how it moves while nothing breaks.
"""

from collections.abc import Sequence

import numpy as np

from benches.scoring import Changes

BACKGROUNDS = (
    "independent", "sticky 0.3", "sticky 0.6", "sticky 0.9", "drift", "wander", "growth", "weekly",
    "spikes", "everything",
)  # fmt: skip
#: Nodes are replaced one at a time; sparse snapshots; counts; a smooth daily cycle; noisy volume;
#: weights on all pairs, whose scale wanders; and many edges, whose number wanders far.
FURTHER = ("turnover", "sparse", "counts", "daily", "bursty", "dense", "swells")
#: No choice in the method was made with these in view.
HELD_OUT = ("long memory", "seasons", "meetings", "shrinking", "sliding", "directed", "holidays")
BREAKS = ("groups", "volume", "activity")
NODES = 50
_ABOVE_DIAGONAL = ~np.tri(NODES, dtype=bool)


def draw(
    background: str,
    kind: str | None,
    rng: np.random.Generator,
    n: int = 150,
    at: Sequence[int] = (45, 100),
    unfold: int = 1,
) -> np.ndarray:
    """An (n, 50, 50) array. `kind` is one of BREAKS, or None for a sequence without any.

    Each break takes `unfold` snapshots from its place in `at`.
    """
    every = background == "everything"
    group, activity = np.arange(NODES) % 4, np.exp(0.3 * rng.standard_normal(NODES))
    weekend_group = rng.permutation(NODES) % 4
    moved, busier, level, volume = np.zeros((NODES, 4)), np.zeros(NODES), 0.0, 1.0
    uniform, graphs = rng.random((NODES, NODES)), np.zeros((n, NODES, NODES), np.uint8)
    sticky = _stickiness(background, rng)
    began, old_group, old_activity, old_volume = -unfold, group, activity, volume
    for t in range(n):
        if t in at:
            began, old_group, old_activity, old_volume = t, group.copy(), activity.copy(), volume
        left = max(1 - (t + 1 - began) / unfold, 0)
        if kind == "groups" and t in at:
            who = rng.choice(NODES, 8, replace=False)
            group[who] = (group[who] + rng.integers(1, 4, 8)) % 4
        if kind == "volume" and t in at:
            volume = 1.4 if volume == 1 else 1.0
        if kind == "activity" and t in at:
            activity[rng.choice(NODES, 10, replace=False)] *= np.tile([0.5, 2.0], 5)
        if background == "turnover":
            new = np.flatnonzero(rng.random(NODES) < 0.01)
            group[new] = rng.integers(4, size=len(new))
            activity[new] = np.exp(0.3 * rng.standard_normal(len(new)))
        if background == "drift" or every:
            moved = 0.99 * moved + 0.04 * rng.standard_normal((NODES, 4))
            busier = 0.99 * busier + 0.04 * rng.standard_normal(NODES)
        if background in ("wander", "dense", "swells") or every:
            level = 0.9 * level + 0.04 * rng.standard_normal()
        # These take most of the time, so they are kept while nothing moves them.
        if t == 0 or t < began + unfold or background in ("turnover", "drift", "everything"):
            place = (1 - left) * np.eye(4)[group] + left * np.eye(4)[old_group] + moved
            place /= np.linalg.norm(place, axis=1, keepdims=True)
            affinity = 0.03 * np.exp(2.2 * place @ place.T)
            weight = activity * (old_activity / activity) ** left * np.exp(busier)
            weights = np.outer(weight, weight)
        chance = affinity
        weekend = t % 7 >= 5 or (background == "holidays" and rng.random() < 0.03)
        if (background in ("weekly", "holidays") or every) and weekend:
            chance = 0.15 * (
                chance + 0.03 * np.exp(2.2 * (weekend_group[:, None] == weekend_group))
            )
        chance = chance * weights * volume * np.exp(level)
        chance *= 2 * np.exp(1.5 * level) if background == "swells" else 1
        chance = _disturbed(chance * (old_volume / volume) ** left, background, t, n, rng)
        if background == "dense":
            upper = np.triu(np.minimum(rng.poisson(60 * chance), 255), 1)
        elif background == "counts":
            upper = np.triu(rng.poisson(4 * chance * rng.gamma(2, 0.5, chance.shape)), 1)
        else:
            uniform = np.where(
                rng.random(uniform.shape) < sticky, uniform, rng.random(uniform.shape)
            )
            upper = (uniform < chance) & _ABOVE_DIAGONAL
        graphs[t] = upper | upper.T
        if background == "directed":
            graphs[t] = (uniform < chance) & ~np.eye(NODES, dtype=bool)
    if background == "sliding":
        graphs[2:] = graphs[2:] + graphs[1:-1] + graphs[:-2]
        graphs[:2] = graphs[3:1:-1]
    return graphs


def _stickiness(background: str, rng: np.random.Generator) -> float | np.ndarray:
    """The chance that a pair keeps its state from one snapshot to the next."""
    if background.startswith("sticky"):
        return float(background.split()[1])
    if background == "long memory":
        return 1 - 10 ** rng.uniform(-2.5, 0, (NODES, NODES))
    return {"everything": 0.4, "directed": 0.5, "shrinking": 0.5}.get(background, 0.0)


def _disturbed(
    chance: np.ndarray, background: str, t: int, n: int, rng: np.random.Generator
) -> np.ndarray:
    if background in ("growth", "everything"):
        return chance * 3 ** (t / n - 0.5)
    if background == "spikes" and rng.random() < 0.03:
        return chance * 3
    if background == "sparse":
        return chance / 4
    if background == "daily":
        return chance * np.exp(0.8 * np.sin(2 * np.pi * t / 24))
    if background == "bursty":
        weight = np.exp(0.3 * rng.standard_normal(NODES) + 0.03 * rng.standard_t(3))
        return chance * np.outer(weight, weight)
    if background == "seasons":
        weight = np.exp(0.4 * np.sin(2 * np.pi * (t / 110 + np.arange(NODES) % 3 / 5)))
        return chance * np.outer(weight, weight)
    if background == "meetings" and rng.random() < 0.2:
        present = rng.random(NODES) < 0.15
        return np.maximum(chance, 0.9 * np.outer(present, present))
    if background == "shrinking":
        return chance * 2.5 / (1 + np.exp(4 * (t / n - 0.4)))
    return chance


def f1(found: Sequence[int], true: Sequence[int], margin: int) -> float:
    """Each found point may match one true point within the margin."""
    return Changes(true, margin).f1(found)
