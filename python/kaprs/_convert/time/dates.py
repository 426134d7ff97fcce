"""Dates written as text, as microseconds since 1970."""

import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kaprs._base.warnings import warn
from kaprs._base.wording import quoted
from kaprs._convert.cells import MONTH, WHOLE_DAYS
from kaprs._convert.columns import Column, is_arrow_text
from kaprs._convert.options import Options
from kaprs._convert.time import periods

SECOND = 10**6
DAY = 86_400 * SECOND

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(?P<zone>Z| ?[-+]\d\d:?\d\d)?)?")
_CLOCK_START = re.compile(r"\d\d?:\d\d|(?<=\dT)\d{4}|(?<=\d{4} )\d\d?(?:\.\d\d|\s*[APap][Mm])")
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.]?(\d\d)(?:[:.]?(\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?m\.?|uhr|h)?"
    r"\s*(?:(z|utc|gmt|[a-z]{3,4})?\s*(?:([-+])(\d\d?):?(\d\d)?)?)(?: \(\w+\))?",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_NAMED_MONTH = re.compile(MONTH, re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FILLER = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)|\b(at|of)\b", re.I
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "est": -5, "edt": -4, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ORDERS = "`dayfirst=True` or `dayfirst=False`"
_NOT_A_DATE = "is not a date that kaprs can read: correct it, or give the `time_format`"


def from_text(column: Column, options: Options, notes: list[str]) -> NDArray[np.int64]:
    """Times with no zone as written, and the others in UTC or in `timezone`."""
    if options.time_format is not None:
        values, zoned = _with_format(column, options.time_format)
    else:
        values, zoned = _plain_iso(column, options) or _by_parts(column, options, notes)
    if np.any(zoned):
        notes.append(zone_note(options))
        if not np.all(zoned) and options.timezone is None:
            warn(
                f"some times have a zone, but not that in {column.where(int(np.argmin(zoned)))}. "
                "Those without are taken as UTC: if they are local, give their `timezone`"
            )
        return np.where(zoned, local(values, options.timezone), values)
    return values


def zone_note(options: Options) -> str:
    """What to tell of times that have a zone."""
    if options.timezone is None:
        return "Times with a zone are in UTC; `timezone` chooses another calendar."
    return f"Times with a zone are in {quoted(options.timezone)}."


def microseconds(times: Any) -> NDArray[np.int64]:
    """Dates of pandas as integers, in UTC if they have a zone."""
    index = pd.DatetimeIndex(times)
    naive = index if index.tz is None else index.tz_convert(None)
    return naive.to_numpy().astype("datetime64[us]").view(np.int64)


def local(values: NDArray[np.int64], timezone: Any) -> NDArray[np.int64]:
    """Times in UTC as the clocks of a zone show them."""
    if timezone is None:
        return values
    universal = pd.DatetimeIndex(values.view("datetime64[us]")).tz_localize("UTC")
    try:
        return microseconds(universal.tz_convert(timezone).tz_localize(None))
    except (KeyError, TypeError, ValueError, OSError, OverflowError):
        raise ValueError(f"`timezone` {quoted(timezone)} is no zone like 'Europe/Rome'") from None


def _with_format(column: Column, form: str) -> tuple[NDArray[np.int64], Any]:
    codes, texts = column.distinct()
    try:
        cells = [str(text).strip() for text in texts]
        parsed = pd.to_datetime(cells, format=form, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise ValueError(f"`time_format` is not valid: {error}") from None
    if parsed.hasnans:
        raise column.fault(np.argmax(parsed.isna()[codes]), f"does not fit {quoted(form)}")
    return microseconds(parsed)[codes], "%z" in form.lower()


def _plain_iso(column: Column, options: Options) -> tuple[NDArray[np.int64], Any] | None:
    """The common case, which Arrow and pandas parse quickly."""
    cells = column.cells
    sample = [*cells.iloc[:200], *cells.iloc[-200:]]
    matches = [_ISO.fullmatch(str(cell)) for cell in sample]
    kinds = {match and match["zone"] is not None for match in matches}
    if kinds not in ({True}, {False}):
        return None
    zoned = kinds.pop()
    if is_arrow_text(cells):
        import pyarrow

        with suppress(pyarrow.ArrowInvalid):
            stamps = pyarrow.array(cells).cast(pyarrow.timestamp("us", "UTC" if zoned else None))
            return stamps.cast(pyarrow.int64()).to_numpy(), zoned
    texts = cells.to_numpy(dtype=object)
    with suppress(TypeError, ValueError):
        # pandas would accept "now" and "2020", and not say which times had a zone.
        lengths = set(map(len, texts))
        if options.timezone is None and lengths <= {len(match[0]) for match in matches if match}:
            index = pd.Index(texts, dtype=object)
            return microseconds(pd.to_datetime(index, format="ISO8601", utc=True)), zoned
    return None


def _by_parts(column: Column, options: Options, notes: list[str]) -> tuple[NDArray[np.int64], Any]:
    """Days and clocks repeat far more than whole times, so each distinct one is read once."""
    codes, cells = column.distinct()
    days: dict[str, int] = {}
    clocks: dict[str, int] = {}
    day_codes, clock_codes = [], []
    for text in map(str, cells):
        cut = match.start() if (match := _CLOCK_START.search(text)) else len(text)
        day, clock = text[:cut], text[cut:].strip()
        if clock[-5:-4] == " " and clock[-4:].isdigit():  # As in "Mon Jan 6 10:00:00 2020".
            day, clock = day + clock[-4:], clock[:-5]
        day_codes.append(days.setdefault(day, len(days)))
        clock_codes.append(clocks.setdefault(clock, len(clocks)))
    day_of, clock_of = np.array(day_codes)[codes], np.array(clock_codes)[codes]
    texts = [day.strip().rstrip("T,_-").strip() for day in days]
    dayfirst = _day_order(texts, column, day_of, options.dayfirst, notes)
    elapsed = all(re.fullmatch(WHOLE_DAYS, text) for text in texts if text)
    dates = [int(text.split(" ")[0] or 0) if elapsed else _day(text, dayfirst) for text in texts]
    times = [_clock(clock) for clock in clocks]
    bad = np.array([date is None for date in dates])[day_of]
    bad |= np.array([time is None for time in times])[clock_of]
    if bad.any():
        raise column.fault(np.argmax(bad), _NOT_A_DATE)
    offsets, zoned = np.array(times, dtype=np.int64).T
    return np.array(dates, np.int64)[day_of] * DAY + offsets[clock_of], zoned[clock_of] > 0


def _day_order(
    texts: list[str], column: Column, codes: Any, dayfirst: bool | None, notes: list[str]
) -> bool:
    """Whether the day comes before the month, if the dates show it."""
    forms = {code: _NUMERIC.fullmatch(text) for code, text in enumerate(texts)}
    short = {code: form for code, form in forms.items() if form and len(form[1]) <= 2}
    if dayfirst is not None or not short:
        return bool(dayfirst)

    def first_row(among: list[int]) -> Any:
        return np.argmax(np.isin(codes, among))

    valid = {way: {at for at in short if _day(texts[at], way) is not None} for way in (True, False)}
    european, american = [*valid[True] - valid[False]], [*valid[False] - valid[True]]
    if european and american:
        other = column.where(int(first_row(american)))
        problem = f"has its day first, but {other} has its month first: write all dates one way"
        raise column.fault(first_row(european), problem)
    if not american and all(form[2] == "-" and len(form[4]) == 2 for form in short.values()):
        problem = "may start with its day or its year: give `dayfirst=True` or a `time_format`"
        raise column.fault(first_row([*short]), problem)
    # No country puts the month first in a date with points.
    doubtful = [at for at in valid[True] if int(short[at][1]) != int(short[at][3])]
    if not (european or american) and any(short[at][2] != "." for at in doubtful):
        problem = f"may be day/month or month/day, and no other date settles it: give {_ORDERS}"
        raise column.fault(first_row(doubtful), problem)
    notes.append(f"Dates are read as {'month/day' if american else 'day/month'}/year.")
    return not american


def _day(text: str, dayfirst: bool) -> int | None:
    """Days since 1970."""
    if periods.is_period(text):
        return periods.first_day(text)
    parts = re.findall(r"\d+", text)
    if _NUMERIC.fullmatch(text):
        if len(parts[0]) <= 2:
            parts = parts[::-1] if dayfirst else [parts[2], parts[0], parts[1]]
    elif re.fullmatch(r"\d{8}", text):
        parts = [text[:4], text[4:6], text[6:]]
    elif re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}", text):
        parts = [*sorted(parts, key=len, reverse=True), "1"]
    elif (month := _NAMED_MONTH.search(text)) and 0 < len(parts) < 3:
        rest = _FILLER.sub("", text.replace(month[0], ""))
        if re.search(r"[^\W\d]", rest) or (len(parts) == 1 and len(parts[0]) != 4):
            return None
        year, day = [*parts, "1"][:2] if len(parts[0]) == 4 else parts[::-1]
        parts = [year, str(_MONTHS.index(month[0][:3].lower()) + 1), day]
    else:
        return None
    if len(parts[0]) not in (2, 4):
        return None
    number = int(parts[0])
    number += 0 if len(parts[0]) == 4 else 2000 if number < 69 else 1900
    try:
        date = datetime.date(number, int(parts[1]), int(parts[2]))
    except (ValueError, OverflowError):
        return None
    return (date - datetime.date(1970, 1, 1)).days


def _clock(text: str) -> tuple[int, bool] | None:
    """Microseconds since midnight, in UTC if there is a zone, and whether there is."""
    if not text:
        return 0, False
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hour, minute, second = (int(match[group] or 0) for group in (1, 2, 3))
    half, zone = (match[5] or "").lower(), (match[6] or "").lower()
    if minute > 59 or second > 60 or (hour, minute, second) > ((12, 60, 0) if half else (24, 0, 0)):
        return None
    if (zone and zone not in _ZONES) or int(match[8] or 0) > 14:
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    offset = (60 * int(match[8] or 0) + int(match[9] or 0)) * (-1 if match[7] == "-" else 1)
    minutes = 60 * (hour - _ZONES.get(zone, 0)) + minute - offset
    fraction = int((match[4] or "").ljust(6, "0")[:6])
    return (60 * minutes + second) * SECOND + fraction, bool(zone or match[7])
