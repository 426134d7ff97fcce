"""Where events come from: files that may still be written to, and standard input."""

import io
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from kaprs import _core
from kaprs._base import limits
from kaprs._convert.options import Options
from kaprs._convert.tables import events
from kaprs._convert.tables.events import Events
from kaprs._io import files, folders
from kaprs._io.formats import format_of
from kaprs._io.streams import File, awaited, naming

#: A last line with no end is taken to be whole once its file has rested for so many seconds.
_RESTED = 60
#: The lines of standard input from which its layout is inferred, and those worth waiting for.
_SAMPLE, _ENOUGH = 200, 20
_IDLE_SECONDS, _PIECE, _PIECES = 1.0, 2**20, 64


def events_in(paths: list[str], options: Options) -> Iterator[Events]:
    """The events of each file that has any."""
    for path in paths:
        listed = files.listing(path)
        for file in [File.of(path)] if listed is None else listed:
            if listed is None or not folders.is_clutter(file.name):
                with naming(file.name):
                    if found := _events_of(_without_open_line(file), options):
                        yield found


def is_table(paths: list[str]) -> bool:
    """Whether this is one file of events, and not of snapshots."""
    if len(paths) > 1 or not os.path.isfile(paths[0]):
        return False
    with files.opened(paths[0]) as file:
        form = format_of(file)
        return bool(form.frame or (form.table and not (form.variables or form.recording)))


def _events_of(file: File, options: Options) -> Events | None:
    if not file.head.strip():
        return None
    table = files.event_table(file, options)
    if not table.sample or not len(table.sample[0]) or set(table.kinds) == {"empty"}:
        return None
    return events.extract(table, options)[0]


def _without_open_line(file: File) -> File:
    """The file as it is now, less a line that is still being written."""
    if file.path is None or time.time() - os.path.getmtime(file.path) > _RESTED:
        return file
    with open(file.path, "rb") as stream:
        head = stream.read(len(file.head))
        # Compressed files, UTF-16 and binary formats have no lines to cut at.
        if (
            head != file.head
            or b"\0" in head
            or b"\n" not in head
            or head.startswith((b"[", b"PAR1"))
        ):
            return file
        _core.require_memory(2.0 * file.size, "holding the log")
        content = head + stream.read()
    content = content[: content.rfind(b"\n") + 1]
    return replace(file, size=len(content), opener=partial(io.BytesIO, content), path=None)


def followed(options: Options) -> Iterator[Events | None]:
    """The events on standard input as they arrive, and None for each second without any.

    Each batch is read together with the stream's first lines, so that all are read alike.
    """
    sample, n_sampled, unread = b"", 0, b""
    for piece in _pieces():
        unread += piece or b"\n" * (piece is not None and bool(unread))
        cut = unread.rfind(b"\n") + 1
        if len(unread) - cut > limits.MAX_LINE:
            raise ValueError("standard input has no lines: only text can be followed")
        few = (sample + unread).count(b"\n") < _ENOUGH
        if cut and not (few and piece):
            try:
                found = _parsed(sample + unread[:cut], options)
            except ValueError:
                if few and piece is None:
                    continue
                raise
            lines, unread, first = unread[:cut], unread[cut:], n_sampled
            if (room := _SAMPLE - sample.count(b"\n")) > 0:
                sample += b"".join(lines.splitlines(keepends=True)[:room])
                # A line break inside quotes is no end of a row.
                sample += _to_even_quotes(sample, lines, room)
                n_sampled = len(known.sources) if (known := _parsed(sample, options)) else 0
            if found is not None and len(found.sources) > first:
                yield found.take(np.arange(first, len(found.sources)))
        if piece is None:
            yield None


def _to_even_quotes(sample: bytes, lines: bytes, taken: int) -> bytes:
    more = b""
    for line in lines.splitlines(keepends=True)[taken : taken + _SAMPLE]:
        if (sample + more).count(b'"') % 2 == 0:
            break
        more += line
    return more


def _parsed(text: bytes, options: Options) -> Events | None:
    with naming("standard input"):
        return _events_of(File("standard input", len(text), partial(io.BytesIO, text)), options)


def _pieces() -> Iterator[bytes | None]:
    """All that has arrived, None after an idle second, and at the end an empty piece."""
    arrived: queue.Queue[bytes | OSError] = queue.Queue(_PIECES)
    stream = getattr(sys.stdin, "buffer", sys.stdin)
    if stream is None:
        raise ValueError("standard input is closed")
    read: Callable[[], bytes | str]
    try:
        # A thread that waits inside Python's buffer would keep the interpreter from ending.
        read = partial(os.read, stream.fileno(), _PIECE)
    except (OSError, ValueError):
        read = partial(stream.read, _PIECE)

    def pump() -> None:
        try:
            while piece := awaited(read, stream):
                arrived.put(piece.encode() if isinstance(piece, str) else piece)
            arrived.put(b"")
        except OSError as error:
            arrived.put(error)

    threading.Thread(target=pump, daemon=True).start()
    while True:
        try:
            batch = [arrived.get(timeout=_IDLE_SECONDS)]
        except queue.Empty:
            yield None
            continue
        batch += [arrived.get() for _ in range(arrived.qsize())]
        if content := b"".join(piece for piece in batch if isinstance(piece, bytes)):
            yield content
        if isinstance(batch[-1], OSError):
            raise batch[-1]
        if not batch[-1]:
            yield b""
            return
