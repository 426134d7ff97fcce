"""The options of `read`, and which kind of input each applies to."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from kaprs._base.wording import quoted

TEXT = frozenset({"separator", "header", "encoding", "decimal"})
EDGES = frozenset({"source", "target", "weight", "directed", "decimal", "bipartite"})
CLOCK = frozenset({"time", "dayfirst", "time_format", "time_unit", "timezone"})
PERIOD = frozenset({"start", "end"})
EVENTS = EDGES | CLOCK | PERIOD | {"every", "until", "pad_to_end"}
ARRAYS = frozenset({"variable", "time_axis"})
GRAPHS = frozenset({"weight", "directed", "node_key", "variable", "encoding"})
SIGNALS = frozenset({"window", "step", "band", "sampling_rate", "exclude"})
SIGNALS |= {"include", "measure", "gaps"}
MEASURES = ("pearson", "partial", "coherence", "plv", "wpli")
#: The one measure of each channel by itself, which gives vectors and no networks.
POWER = "power"


@dataclass(frozen=True)
class Options:
    """See `kaprs.read`."""

    every: Any = None
    start: Any = None
    end: Any = None
    pad_to_end: bool = False
    time: str | int | None = None
    until: str | int | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = "auto"
    directed: bool | None = None
    bipartite: bool = False
    labelled: bool = True
    node_key: str | None = None
    dayfirst: bool | None = None
    time_format: str | None = None
    time_unit: str | None = None
    timezone: str | None = None
    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    variable: str | None = None
    time_axis: str | int | None = None
    window: int | str | None = None
    step: int | str | None = None
    band: Any = None
    sampling_rate: float | None = None
    exclude: Any = None
    include: Any = None
    measure: str = "pearson"
    gaps: str = "refuse"

    def __post_init__(self) -> None:
        for name in ("directed", "labelled", "dayfirst", "header", "bipartite", "pad_to_end"):
            value = getattr(self, name)
            if not (value is None or isinstance(value, bool | np.bool_)):
                raise TypeError(f"`{name}` must be True or False, not {quoted(value)}")
            object.__setattr__(self, name, None if value is None else bool(value))
        for name in ("time", "until", "source", "target", "weight", "sheet"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, str | int | np.integer | None):
                raise TypeError(f"`{name}` must be a name or a position, not {quoted(value)}")
        for name in ("time_format", "separator", "encoding", "variable"):
            if not isinstance(value := getattr(self, name), str | None):
                raise TypeError(f"`{name}` must be text, not {quoted(value)}")
        for name, allowed in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in allowed:
                choices = ", ".join(map(repr, allowed))
                raise ValueError(f"`{name}` must be one of {choices}, not {quoted(value)}")

    def allow(self, names: frozenset[str], kind: str) -> None:
        """Refuse an option that would have no effect on this kind of input."""
        for option in fields(self):
            value = getattr(self, option.name)
            default = type(value) is type(option.default) and value == option.default
            if not default and option.name not in names:
                raise ValueError(f"`{option.name}` does not apply to {kind}")


_CHOICES: dict[str, tuple[Any, ...]] = {
    "node_key": ("id", "label"),
    "decimal": (".", ","),
    "measure": (*MEASURES, POWER),
    "gaps": ("refuse", "skip"),
    "time_unit": ("s", "ms", "us", "ns", "excel"),
    "time_axis": ("first", "last", 0, -1, 2),
}
