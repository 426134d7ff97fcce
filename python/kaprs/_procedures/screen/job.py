"""The two-stage test of one sequence, as a picklable job that never raises."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from kaprs._base import warnings
from kaprs._base.progress import running
from kaprs._convert.objects import libraries
from kaprs._convert.options import CLOCK, PERIOD, POWER, SIGNALS, Options
from kaprs._convert.signals import mne_objects
from kaprs._data.entry import as_data
from kaprs._data.matrices import KernelMatrices
from kaprs._data.sequence import GraphSequence
from kaprs._data.vectors import Vectors, power_vectors
from kaprs._io.reading import read
from kaprs._procedures.breaks import detect_breaks
from kaprs._procedures.detect import detect
from kaprs._procedures.screen.settings import Settings
from kaprs._procedures.screen.sources import is_path, seed_for
from kaprs._results.screening import INCONCLUSIVE, Tested


@dataclass(frozen=True)
class Resources:
    """What one job may use. None of it changes the outcome."""

    n_threads: int
    memory_budget: float | None
    progress: Any


@dataclass(frozen=True)
class Outcome:
    """The last test of a sequence, or why it has none."""

    result: Tested | None = None
    # A message, because an exception would keep the data alive through its traceback.
    error: str | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def failure(cls, error: Exception) -> Outcome:
        """The outcome of a sequence that could not be tested."""
        return cls(error=f"{type(error).__name__}: {error}")


def _from_recording(samples: Any, options: Options) -> GraphSequence | Vectors:
    from kaprs._convert.signals.networks import from_samples
    from kaprs._convert.signals.sources import as_recording
    from kaprs._convert.time.bounds import within

    options.allow(SIGNALS | CLOCK | PERIOD, "a recording in memory")
    if options.window is None and not hasattr(samples, "events"):  # Epochs are windows.
        raise TypeError("a recording needs a `signal_window`")
    if options.measure == POWER:
        return power_vectors(as_recording(samples, None, options), options)
    return GraphSequence._from_contents(within(from_samples(samples, None, options), options))


class Job:
    """A plain class, which Dask sends as it is: it would search a tuple or a dataclass for keys."""

    def __init__(
        self, name: Hashable, source: Any, reading: Mapping[str, Any], settings: Settings
    ) -> None:
        self.name, self._source, self._reading, self._settings = name, source, reading, settings

    def run(self, resources: Resources) -> Outcome:
        """Load the sequence and test it."""
        with warnings.collected() as messages:
            try:
                result = self._test(self._load(resources), resources)
            except Exception as error:
                return Outcome.failure(error)
        if result.inconclusive:
            messages.append(INCONCLUSIVE + result.inconclusive)
        return Outcome(result, warnings=tuple(dict.fromkeys(messages)))

    def _load(self, resources: Resources) -> Any:
        """Convert once: both stages need the data, and an iterator can be read only once."""
        source = self._source
        if callable(source):
            source = source()
        if is_path(source):
            return read(source, **self._reading)
        signals = not SIGNALS.isdisjoint(self._reading) or mne_objects.is_recording(source)
        if signals and not isinstance(source, GraphSequence | KernelMatrices):
            return _from_recording(source, Options(**self._reading))
        if self._reading and libraries.is_table(source):
            return GraphSequence.from_events(source, **self._reading)
        if isinstance(source, GraphSequence | KernelMatrices):
            return source
        with running(**vars(resources)) as runtime:
            return as_data(source, runtime, allow_unlabelled=True)

    def _test(self, data: Any, resources: Resources) -> Tested:
        settings = self._settings
        if settings.background == "moving":
            period = settings.period
            return detect_breaks(data, alpha=settings.alpha, period=period, **vars(resources))
        shared = {"kernels": settings.kernels, "window": settings.window, **vars(resources)}
        seed = seed_for(self.name, settings.rng)
        if settings.confirm_below < 1:
            first = detect(data, method="joint", rng=seed, **shared)
            if first.pvalue > settings.confirm_below:
                return first
        second = detect(
            data,
            n_permutations=settings.n_permutations,
            early_stopping=settings.early_stopping,
            dependence=settings.dependence,
            period=settings.period,
            rng=seed,
            **shared,
        )
        # It can be far larger than the sequence, and the result's options bring it back.
        return replace(second, null_distribution=None)
