"""What one cell of text looks like."""

import re
from collections.abc import Iterable

MONTH = (
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
#: What Python writes before the clock of a long duration, as in "1 day, 6:00:00".
WHOLE_DAYS = r"-?\d{1,6} days?"
SPREADSHEET_ERRORS = frozenset({"#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
_KINDS = {
    "date": re.compile(
        r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}\.?(?:$|[T ,_])|\d{4}[-/]\d\d$|\d\d?/\d{4}$|\d{8}T\d{4}"
        rf"|(?:[a-z]+,? )?(?:\d\d?(?:st|nd|rd|th|\.)?[- /]?{MONTH}\W*\d\d|{MONTH}\W+\d.*\d\d)"
        rf"|\d{{4}}[- /]{MONTH}|\d{{4}}-W\d\d-[1-7]",
        re.IGNORECASE,
    ),
    "clock": re.compile(
        rf"({WHOLE_DAYS}, )?\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m|z|[-+][\d:]+)?$", re.IGNORECASE
    ),
    "number": re.compile(r"[-+−]?(\d+([,.'’ \xa0\u202f]\d+)*\.?|[.,]\d+)([eE][-+]?\d+)?$"),
}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def kind_of(cell: str) -> str:
    """One of "date", "clock", "number", "text" and "empty"."""
    cell = cell.strip()
    if cell.isdigit():
        return "number"
    return next((kind for kind, form in _KINDS.items() if form.match(cell)), None) or (
        "text" if cell else "empty"
    )


def common_kind(cells: Iterable[str]) -> str:
    """The kind of most cells that are not empty, so that a bad row does not change it."""
    kinds = [kind for kind in map(kind_of, cells) if kind != "empty"]
    return max(("date", "clock", "text", "number"), key=kinds.count) if kinds else "empty"


def is_integer(cell: str) -> bool:
    """Whether the text is an integer in its one usual spelling, which `007` is not."""
    return _INTEGER.fullmatch(cell) is not None
