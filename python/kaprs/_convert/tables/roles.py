"""Which columns hold the time, the two nodes and the weight."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from kaprs._base.wording import counted, listed, quoted
from kaprs._convert.options import Options
from kaprs._convert.tables import evidence, names, time_columns
from kaprs._convert.tables.table import Table


@dataclass
class Roles:
    """Positions of columns. A time may be spread over several: see `time_columns`."""

    time: list[int]
    source: int
    target: int
    weight: int | None
    until: int | None = None

    @property
    def used(self) -> set[int | None]:
        """The columns that have a role."""
        return {*self.time, self.source, self.target, self.weight, self.until}

    def described(self, table: Table, also_used: Collection[int | None] = ()) -> str:
        """The roles in words, with the columns that have none."""
        parts = [f"time is {' with '.join(map(table.title, self.time))}"] if self.time else []
        parts += [f"source is {table.title(self.source)}", f"target is {table.title(self.target)}"]
        if self.weight is not None:
            parts.append(f"weight is {table.title(self.weight)}")
        if self.until is not None:
            parts.append(f"end is {table.title(self.until)}")
        used = {*self.used, *also_used}
        rest = [at for at, kind in enumerate(table.kinds) if at not in used and kind != "empty"]
        unused = ", ".join(map(table.title, rest[:8])) + " and more" * (len(rest) > 8)
        return f"Columns: {', '.join(parts)}{f'; not used: {unused}' if rest else ''}."


def position_of(table: Table, column: Any, option: str) -> int:
    """The position of the column that an option names."""
    known = table.names or []
    if isinstance(column, str):
        for spelling in (str, names.plain):
            found = [
                at for at, name in enumerate(known) if spelling(name) == spelling(column) != ""
            ]
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(f"several columns are named {quoted(column)}: give a position")
        if not column.removeprefix("-").isdecimal():
            have = f"the columns are {listed(known, 20)}" if known else "the table has no header"
            raise ValueError(f"`{option}` names no column, {quoted(column)}: {have}")
    width = len(table.kinds)
    if not -width <= int(column) < width:
        raise ValueError(
            f"`{option}` is {column}, but the table has {counted(width, 'column')}, "
            "and positions count from 0"
        )
    return int(column) % width


def assign(table: Table, options: Options, timed: bool = True, key: int | None = None) -> Roles:
    """The roles that were given, and for the rest those that the table leaves no doubt about."""
    found = _given(table, options)
    free = [at for at, kind in enumerate(table.kinds) if at != key and kind != "empty"]
    if len(table.kinds) < 2 + timed:
        raise ValueError(
            f"the table has {counted(len(table.kinds), 'column')}, but needs a source, a target"
            + " and a time. If it is one snapshot, pass the folder of them all" * timed
            + ". If its columns were not told apart, give the `separator`" * table.is_text
        )
    until = None if options.until is None else position_of(table, options.until, "until")
    if until is not None and not (table.names and names.is_start(table.names[until])):
        found["until"] = until
    free = [at for at in free if at != found.get("until")]
    if timed and table.own_time in free and table.own_time not in found.values():
        found.setdefault("time", table.own_time)
    calendar = time_columns.calendar(table, free, options) if timed and "time" not in found else []
    found.update({"time": calendar[0]} if calendar else {})
    if table.konect:
        _by_konect(table, found, timed)
    elif table.names:
        _by_name(table, found, key, timed, options)
    free = [at for at in free if at not in found.values()]
    if timed and "time" not in found:
        dates = [at for at in free if table.kinds[at] == "date"]
        dates = time_columns.start_among(table, dates)
        dates = dates or [at for at in free if table.kinds[at] == "clock"]
        if len(dates) > 1:
            raise _doubt(table, ["time"], dates)
        found.update({"time": dates[0]} if dates else {})
    time = calendar
    if "time" in found and not calendar:
        time = time_columns.with_clock(table, found["time"], free, options)
    if table.names and len(time) == 1 and options.time is None and time != [table.own_time]:
        _check_whole_time(table, time[0], free)
    terminus = time_columns.terminus(table, time, free)
    until = terminus if until is None else until
    free = [at for at in free if at not in (*time, terminus)]
    unknown = timed and not time and not table.names and found.keys() <= {"weight"}
    try:
        time = _by_content(table, found, free, timed and not time) or time
    except ValueError:
        if not (unknown and free[:3] == [0, 1, 2] and evidence.starts_with_time(table)):
            raise
        time, found["source"], found["target"] = [0], 1, 2
    if timed and until is None:
        unused = [at for at in range(len(table.kinds)) if at not in (key, *time, *found.values())]
        time_columns.note_an_end(table, time, unused)
    if until is not None and until in (found["source"], found["target"]):
        raise ValueError(f"`until` is {table.title(until)}, which holds nodes")
    until = None if until in time else until
    return Roles(time, found["source"], found["target"], found.get("weight"), until)


def _given(table: Table, options: Options) -> dict[str, int]:
    given = {role: getattr(options, role) for role in ("time", "source", "target", "weight")}
    counts = [name for name in table.names or [] if names.plain(name) == "count"]
    if given["weight"] == "auto" or (given["weight"] == "count" and not counts):
        given["weight"] = None
    found = {role: position_of(table, at, role) for role, at in given.items() if at is not None}
    for (first, one), (second, other) in itertools.combinations(found.items(), 2):
        if one == other:
            raise ValueError(f"`{first}` and `{second}` are both {table.title(one)}")
    return found


def _by_konect(table: Table, found: dict[str, int], timed: bool) -> None:
    if timed and len(table.kinds) < 4 and "time" not in found:
        raise ValueError("this KONECT network has no times, which would be its fourth column")
    for role, column in [("source", 0), ("target", 1), ("time", 3)][: 2 + timed]:
        if column not in found.values():
            found.setdefault(role, column)


def _by_name(
    table: Table, found: dict[str, int], key: int | None, timed: bool, options: Options
) -> None:
    header = table.names or []
    for role in ["weight"] * (options.weight == "auto") + ["source", "target"] + ["time"] * timed:
        if role in found:
            continue
        free = [at for at in range(len(table.kinds)) if at not in (key, *found.values())]
        free = [at for at in free if role == "time" or table.kinds[at] not in ("date", "clock")]
        claims = names.named(role, header, free)
        if role == "weight":
            claims = [at for at in claims if len(header[at]) > 2 or table.kinds[at] == "number"]
        elif role == "time":
            claims = time_columns.narrowed(table, claims, free, options)
        elif role == "source" and "target" not in found and (pair := _pair(table, free, timed)):
            found["source"], found["target"] = pair
            continue
        elif len(addresses := [at for at in claims if names.is_address(header[at])]) == 1:
            claims = addresses
        if len(claims) > 1:
            raise _doubt(table, [role], claims)
        if claims:
            found[role] = claims[0]


def _pair(table: Table, free: list[int], timed: bool) -> tuple[int, int] | None:
    """A source and a target that are named together, unless each has a name of its own."""
    header = table.names or []
    claims = [names.named(role, header, free) for role in ("source", "target")]
    claimed = [names.plain(header[at]) for at in itertools.chain(*claims)]
    rest = [at for at in range(len(header)) if [at] not in claims]
    spell = timed and claimed == ["start", "end"] and not names.named("time", header, rest)
    hosts = names.couple(header, free, names.HOSTS)
    if len(claims[0]) == len(claims[1]) == 1 and not spell:
        return hosts if table.between_hosts else None
    if len(twins := names.twins(header, free)) == 1 and not hosts:
        return twins[0]
    return hosts or (names.couple(header, free) if max(map(len, claimed), default=0) < 2 else None)


def _check_whole_time(table: Table, time: int, free: list[int]) -> None:
    """A time beside a day may start afresh each day, and would then merge the days."""
    periods = ("day", "week", "month", "year", "date")
    rivals = [at for at in free if names.plain((table.names or [])[at]) in periods]
    if rivals and table.kinds[time] != "date" and not evidence.is_stamp(table, time):
        raise _doubt(table, ["time"], sorted([time, *rivals]))


def _by_content(table: Table, found: dict[str, int], free: list[int], timeless: bool) -> list[int]:
    """Fill in the nodes that are missing, and if `timeless` give the time."""
    if "source" not in found or "target" not in found:
        _nodes_by_content(table, found, free, timeless)
    if not timeless:
        return []
    free = [at for at in free if at not in found.values()]
    if (column := evidence.time_column(table, free)) is not None:
        return [column]
    if not (start := time_columns.numbered_start(table, free)):
        raise _doubt(table, ["time"], free)
    return start


def _nodes_by_content(table: Table, found: dict[str, int], free: list[int], timeless: bool) -> None:
    missing = [role for role in ("source", "target") if role not in found]
    free = [at for at in free if table.kinds[at] not in ("date", "clock")]
    if table.names:
        free = [at for at in free if table.names[at]]
    chosen = None
    if len(free) == len(missing) and not timeless:
        name = table.names[free[0]] if table.names else "node"
        measured = names.is_quantity(name) and not names.is_identifier(name)
        chosen = None if measured and len(missing) == 1 else free
    elif len(missing) == 2:
        chosen = evidence.node_columns(table, free, timeless)
    header = table.names
    if chosen is None and header and not any(names.is_end(header[at]) for at in found.values()):
        tests = {"source": names.is_user, "target": names.is_item}
        sides = [[at for at in free if tests[role](header[at])] for role in missing]
        chosen = [side[0] for side in sides] if set(map(len, sides)) == {1} else None
    if chosen is None:
        raise _doubt(table, ["time"] * timeless + missing, free)
    found.update(zip(missing, chosen, strict=True))


def _doubt(table: Table, roles: list[str], columns: list[int]) -> ValueError:
    options = " and ".join(", ".join(f"`{role}`" for role in roles).rsplit(", ", 1))
    shown = columns if len(columns) > 1 else list(range(len(table.kinds)))
    examples = ", ".join(
        f"{table.title(at)} ({quoted(table.sample[at].iloc[0])})" for at in shown[:8]
    )
    way = "by name or position" if table.names else "by position, counting from 0"
    if roles == ["time"]:
        way += ", or if the time is spread over several, combine them into one"
    return ValueError(
        f"cannot tell which column is the {' or the '.join(roles)} among {examples}: "
        f"give {options} {way}"
    )
