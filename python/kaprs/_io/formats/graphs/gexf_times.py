"""The times that a GEXF document states, for its elements and for the graph as a whole."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import numpy as np
import pandas as pd

from kaprs._base.warnings import warn
from kaprs._base.wording import quoted
from kaprs._convert.columns import Column
from kaprs._convert.options import Options
from kaprs._convert.time import dates
from kaprs._convert.time.lifetimes import Spell
from kaprs._convert.time.times import as_number
from kaprs._io.formats.graphs.markup import blocks_of
from kaprs._io.streams import File

_UNZONED = re.compile(r"[^:]*:[\d:.,]+")
_BOUNDS = ("start", "startopen", "end", "endopen", "timestamp")
_TIMED = frozenset({*_BOUNDS, "intervals", "timestamps"})
_INTERVAL = re.compile(r"([\[(])([^,;\[\]()]*),([^,;\[\]()]*)([\])])")
_OPEN = ("", "inf", "-inf", "infinity", "-infinity", "+infinity")

#: A start and an end as text, each followed by whether it is included.
_Stated = tuple[str, bool, str, bool]


def slice_time(file: File, options: Options) -> tuple[Any, str | None] | None:
    """When a graph that is one slice of a network begins, and the zone of that time."""
    graph = _opening_tag(file, options)
    sliced = graph.get("mode", "").lower() == "slice"
    start = graph.get("timestamp") or (sliced and (graph.get("start") or graph.get("startopen")))
    if not start:
        return None
    stamped = Element("graph", timestamp=start, timezone=graph.get("timezone", ""))
    clock = Clock(stamped, options)
    time = next((spell[0] for spell in clock.spells(stamped)), math.inf)
    if not math.isfinite(time):
        return None
    return np.datetime64(int(time), "us") if clock.dated else time, clock.timezone


def _opening_tag(file: File, options: Options) -> Element:
    """The graph with only its attributes, for which the start of the file is enough."""
    parser: Any = XMLPullParser(["start"])
    with suppress(ParseError):  # Reading the graph will tell of it.
        for block in blocks_of(file, options):
            for at in range(0, len(block), 1024):
                parser.feed(block[at : at + 1024])
                for _, element in parser.read_events():
                    if element.tag.rpartition("}")[2] == "graph":
                        return Element("graph", element.attrib)
    return Element("graph")


def _stated(element: Element) -> list[_Stated]:
    """The spells in an element's own attributes."""
    if _TIMED.isdisjoint(given := element.attrib):
        return []
    found = [
        (start.strip(), opening == "[", end.strip(), closing == "]")
        for opening, start, end, closing in _INTERVAL.findall(given.get("intervals", ""))
    ]
    if not found and given.get("intervals", "").strip("<> ") not in ("", "empty"):
        raise ValueError(
            f"the intervals {quoted(given['intervals'])} are not like <[1, 3]; [5, 6]>"
        )
    stamps = [*re.split(r"[,;]", given.get("timestamps", "")), given.get("timestamp", "")]
    stamps = [stamp.strip("<>[] ") for stamp in stamps]
    found += [(stamp, True, stamp, True) for stamp in stamps if stamp not in ("", "empty")]
    start, after, end, before = (given.get(name, "").strip() for name in _BOUNDS[:4])
    if start or after or end or before:
        found.append((start or after, not after, end or before, not before))
    return found


class Clock:
    """The document's times, which are all numbers or all dates whatever it declares."""

    def __init__(self, graph: Element, options: Options) -> None:
        stated = (spell for element in graph.iter() for spell in _stated(element))
        found = dict.fromkeys(text for spell in stated for text in spell[::2])
        texts = [text for text in found if text.lower() not in _OPEN]
        times: list[Any] = [as_number(text) for text in texts]
        self.dated = None in times or (bool(texts) and options.time_format is not None)
        self.grain = int(graph.get("timeformat", "").lower() in ("integer", "int", "long"))
        self.timezone = options.timezone
        if self.dated:
            zone = _zone_of(graph)
            times, self.timezone = _dates(texts, zone, options), options.timezone or zone
            self.grain = 0 if any(":" in text for text in texts) else dates.DAY
        elif times and not abs(farthest := max(times, key=abs)) < 2**62:
            raise ValueError(f"the time {farthest:.3g} is too large")
        self._times = dict(zip(texts, times, strict=True))

    def spells(self, element: Element) -> list[Spell]:
        """When the element exists: nothing if it does not say."""
        found = _stated(element)
        for group in element:
            if group.tag in ("spells", "slices"):
                found += [each for spell in group for each in _stated(spell) or [("", True) * 2]]
        return [self._spell(*each) for each in found]

    def _spell(self, start: str, from_start: bool, end: str, included: bool) -> Spell:
        first, last = self._times.get(start, -math.inf), self._times.get(end, math.inf)
        if last < first:
            raise ValueError(f"a spell ends at {quoted(end)}, before its start at {quoted(start)}")
        first = first if from_start else min(first + self.grain, last)
        return first, last, included and last < math.inf


def _zone_of(graph: Element) -> str | None:
    zone = graph.get("timezone", "").strip() or None
    try:
        dates.local(np.zeros(1, np.int64), zone)
    except ValueError:
        warn(f"the graph's timezone {quoted(zone)} is not known, and is ignored")
        return None
    return zone


def _dates(texts: list[str], zone: str | None, options: Options) -> list[int]:
    """Clocks with no offset are in the graph's zone, whose calendar holds unless one is given."""
    column = Column(pd.Series(texts, dtype=object), "time", lambda _: "in a spell")
    values = np.array(
        dates.from_text(column, replace(options, timezone=options.timezone or zone), [])
    )
    if zone and options.timezone not in (None, zone):
        unzoned = np.array([_UNZONED.fullmatch(text) is not None for text in texts])
        clocks = pd.DatetimeIndex(values[unzoned].view("datetime64[us]"))
        moments = clocks.tz_localize(zone, np.ones(len(clocks), bool), "shift_forward")
        values[unzoned] = dates.local(dates.microseconds(moments), options.timezone)
    return list(values.tolist())
