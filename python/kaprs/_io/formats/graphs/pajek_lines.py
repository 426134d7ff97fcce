"""The sections of a Pajek file, and the words on their lines."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from kaprs._base.wording import quoted

COMMENTS = ("%", "#", "/*")
_COMMENT = re.compile(r'\s%[^"]*$')
_HEADING = re.compile(r"\*\s*([A-Za-z]*)\s*(.*)")
# A quotation ends at a mark that no word follows, so that a label may hold such marks itself.
_WORD = re.compile(r'"(.*?)"(?=[\s\[]|$)|\[([^\]]*)\]|([^\s\[]+|\[)')
_PLAIN_WORD = re.compile(r'"(.*?)"(?= |$)|(\S+)')
_NUMBER, _NAME = r"[-+]?[\d.][-+\d.e]*", r"[^\W\d]"
# The words with which networkx starts each line under its headings. Names and values follow.
_OF_NETWORKX = {
    "*vertices": (_NUMBER, ".*", _NUMBER, _NUMBER, f"{_NAME}.*"),
    **dict.fromkeys(("*arcs", "*edges"), (_NUMBER,) * 3),
}


class Section:
    """A heading such as `*Arcs :1 "likes"`, as its `name` and the `rest`, and the lines below."""

    def __init__(self, heading: str, line: int) -> None:
        match = _HEADING.match(heading)
        name, self.rest = (match[1].lower(), match[2].strip()) if match else ("", "")
        self.name = "vertices" if name == "vertex" else name
        self._form = _OF_NETWORKX.get(heading.split()[0])
        self.lines: list[tuple[int, str]] = []
        self._line = self._heading = line

    def __iter__(self) -> Iterator[tuple[list[str], str | None]]:
        """The words of each line, and its time marks."""
        for line, text in self.lines:
            self._line = line
            if not ('"' in text or "[" in text or "%" in text):
                yield text.split(), None
            elif self._form and (words := _as_networkx_wrote(text, self._form)):
                yield words, None
            else:
                yield _words(_COMMENT.sub("", text))
        self._line = self._heading

    @contextmanager
    def located(self) -> Iterator[None]:
        """Put the number of the line at hand before any complaint."""
        try:
            yield
        except ValueError as error:
            raise ValueError(f"line {self._line:,}: {error}") from None


def sections(lines: Iterable[str]) -> Iterator[Section]:
    """The sections, without blank lines and comments."""
    section = None
    for at, line in enumerate(lines, 1):
        if not (text := line.strip()) or text.startswith(COMMENTS):
            continue
        if text[0] == "*":
            if section:
                yield section
            section = Section(_COMMENT.sub("", text), at)
        elif section:
            section.lines.append((at, text))
    if section:
        yield section


def _as_networkx_wrote(text: str, form: tuple[str, ...]) -> list[str] | None:
    """networkx quotes only what holds a space, so its [ and % open no time mark and no comment."""
    words = [inner.replace('\\"', '"') or bare for inner, bare in _PLAIN_WORD.findall(text)]
    pairs = words[len(form) :]
    fits = len(words) >= len(form) and all(map(re.fullmatch, form, words))
    named = len(pairs) % 2 == 0 and all(re.match(_NAME, name) for name in pairs[::2])
    return words if fits and named else None


def _words(text: str) -> tuple[list[str], str | None]:
    words, marks = [], None
    for match in _WORD.finditer(text):
        if match[2] is not None:
            marks = match[2]
        elif match[1] is not None:
            words.append(match[1].replace('\\"', '"'))
        elif match[3][0] in '"[':
            raise ValueError(f"the {match[3][0]} in {quoted(text)} is never closed")
        else:
            words.append(match[3])
    if not words:
        raise ValueError(f"{quoted(text)} names no vertex")
    return words, marks


def number(word: str) -> float:
    """A finite number."""
    try:
        if math.isfinite(value := float(word)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{quoted(word)} is not a finite number")


def whole(word: str) -> int:
    """A whole number of a sensible size."""
    if not re.fullmatch(r"-?[0-9]{1,18}", word):
        raise ValueError(f"{quoted(word)} is not a whole number")
    return int(word)
