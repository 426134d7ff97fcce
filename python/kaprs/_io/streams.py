"""Files, pipes and archives as bytes or text that can be read more than once."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import os
import select
import sys
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from kaprs import _core
from kaprs._base import limits
from kaprs._base.wording import printable, quoted

BLOCK = 2**18
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_DECOMPRESSORS: dict[tuple[bytes, ...], Callable[[Any], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are not UTF-8 arrive as lone surrogates. Each gets a character of its own, so that
# distinct labels stay distinct whatever the true code page is.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


@dataclass
class File:
    """Content with a name. It is decompressed according to its first bytes, not its suffix."""

    name: str
    size: int
    opener: Callable[[], Any]
    path: str | None = None
    legacy_text: bool = False
    _measured: bool = False

    @staticmethod
    def of(source: Any) -> "File":
        """From a path, an open file, or "-" for standard input."""
        if isinstance(source, str) and source == "-":
            return _held("standard input", getattr(sys.stdin, "buffer", sys.stdin))
        if hasattr(source, "read"):
            return _held(str(getattr(source, "name", "the stream")), source)
        if not os.fsdecode(source):
            raise ValueError("the path is empty")
        path = Path(os.fsdecode(source)).expanduser()
        if path.is_file():
            return File(
                str(path), path.stat().st_size, partial(open, path, "rb"), os.path.abspath(path)
            )
        with open(path, "rb") as pipe:
            return _held(str(path), pipe)

    @contextmanager
    def open(self) -> Iterator[Any]:
        """The decompressed bytes."""
        with ExitStack() as stack:
            try:
                stream = stack.enter_context(self.opener())
                magic = stream.read(6)
                stream.seek(0)
                for signatures, decompressor in _DECOMPRESSORS.items():
                    if magic.startswith(signatures):
                        stream = stack.enter_context(decompressor(stream))
                yield stream
            except (*_DAMAGE, OSError) as error:
                # A damaged archive can send a seek to before the start of the file.
                if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                    raise
                raise ValueError(f"the file is damaged or cut short ({_cause(error)})") from None

    @cached_property
    def head(self) -> bytes:
        """The first decompressed bytes."""
        with self.open() as stream:
            return bytes(stream.read(4096))

    @property
    def opening(self) -> str:
        """The head as text, of which only ASCII is right, but in any encoding."""
        text = self.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
        return text.replace("\r", "\n")

    def content(self) -> bytes:
        """All decompressed bytes, within the limits."""
        with self.open() as stream:
            return b"".join(self._limited(iter(partial(stream.read, BLOCK), b"")))

    @cached_property
    def members(self) -> list["File"]:
        """The files in it, if this is a zip archive."""
        if not self.head.startswith(ZIP):
            return []
        with self.open():
            # The directory is read once for all members, and the archive closes with the last.
            archive = zipfile.ZipFile(self.seekable())
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if any(entry.flag_bits & 1 for entry in entries):
            raise ValueError("the archive is encrypted: unpack it first")
        limits.check_bytes(sum(entry.file_size for entry in entries))
        return [
            File(entry.filename, entry.compress_size, partial(_member, archive, entry))
            for entry in entries
        ]

    def seekable(self) -> Any:
        """A path or a stream to the decompressed bytes, in which jumping about is cheap."""
        with self.opener() as stream:
            plain = self.path is not None and stream.read(512) == self.head[:512]
        return self.path if plain else io.BytesIO(self.content())

    def blocks(self, encoding: str | None) -> Iterator[str]:
        """The text in pieces of whole lines, each ending in a plain newline."""
        chosen = encoding or _detected_encoding(self.head[:512])
        lenient = encoding is None and chosen == "utf-8"
        with self.open() as stream:
            try:
                text = io.TextIOWrapper(stream, chosen, "surrogateescape" if lenient else "strict")
            except LookupError:
                raise ValueError(f"`encoding` {quoted(encoding)} is not known") from None
            try:
                for block in self._limited(iter(partial(_whole_lines, text), "")):
                    yield self._repaired(block)
            except UnicodeError:
                raise ValueError(f"the text is not {chosen}: give its `encoding`") from None

    def lines(self, encoding: str | None) -> Iterator[str]:
        """The text, a line at a time."""
        for block in self.blocks(encoding):
            yield from io.StringIO(block, newline="\n")

    def _repaired(self, block: str) -> str:
        if "\0" in block:
            raise ValueError("NUL bytes: this is not text, nor a binary format that kaprs reads")
        if block.isascii():
            return block
        try:
            block.encode()
        except UnicodeEncodeError:
            self.legacy_text, block = True, block.translate(_WINDOWS)
        return block.replace("\ufeff", "")

    def _limited(self, pieces: Iterator[Any]) -> Iterator[Any]:
        total, checked = 0, 2**25
        for piece in pieces:
            total += len(piece)
            limits.check_expansion(total, self.size)
            if not self._measured and limits.expands_unusually(total, self.size):
                self._measure()
            if total > checked:
                _core.require_memory(float(total), "reading more of the file")
                checked += checked // 4
            yield piece

    def _measure(self) -> None:
        """Meet the limit while keeping nothing: parsed text takes many times its size."""
        total = 0
        with self.open() as stream:
            while piece := stream.read(BLOCK):
                limits.check_expansion(total := total + len(piece), self.size)
        self._measured = True


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before any complaint about its content."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{printable(name)}: {error}") from None


@contextmanager
def blaming(complaint: str, kind: type[Exception] = Exception) -> Iterator[None]:
    """Make a ValueError of the many kinds that another library raises for a bad file."""
    try:
        yield
    except kind as error:
        if type(error) is MemoryError:
            raise
        raise ValueError(f"{complaint} ({_cause(error)})") from None


def _cause(error: Exception) -> str:
    """Another library's message, which may quote the file's bytes."""
    return printable(" ".join(str(error).split())[:300])


def _member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Any:
    with blaming("unpack the archive first", NotImplementedError):
        return archive.open(entry)


def _whole_lines(text: io.TextIOWrapper) -> str:
    block = text.read(BLOCK)
    if not block or block.endswith("\n"):
        return block
    rest = text.readline(limits.MAX_LINE)
    if len(rest) == limits.MAX_LINE:
        raise ValueError(f"a line is longer than the limit of {limits.MAX_LINE:,} characters")
    # Old Windows programs end a file with Ctrl-Z.
    return (block + rest).removesuffix("\n").removesuffix("\x1a") + "\n"


def awaited(read: Callable[[], Any], stream: Any) -> Any:
    """What `read` gives next. A stream that does not block has nothing while its writer pauses."""
    while True:
        with suppress(BlockingIOError):
            if (piece := read()) is not None:
                return piece
        try:
            select.select([stream], [], [])
        except (OSError, TypeError, ValueError):  # The system cannot watch this stream.
            time.sleep(0.01)


def _blocks(stream: Any) -> bool:
    try:
        return os.get_blocking(stream.fileno())
    except (AttributeError, OSError, ValueError):
        return True


def _held(name: str, stream: Any) -> File:
    """A pipe can be read only once, so its content is kept."""
    pieces, total = [], 0
    if isinstance(stream, io.TextIOWrapper) and not _blocks(stream):
        stream = stream.buffer  # As text, a pause cannot be told from the end.
    while piece := awaited(partial(stream.read, 2**24), stream):
        pieces.append(piece.encode("utf-8", "surrogateescape") if isinstance(piece, str) else piece)
        total += len(piece)
        limits.check_bytes(total)
        _core.require_memory(2.0 * total, "holding the stream")
    content = b"".join(pieces)
    return File(name, len(content), partial(io.BytesIO, content))


def _detected_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 8 * max(even, odd) > len(head) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
