"""Pipes and compressed files, whatever they hold."""

import bz2
import gzip
import lzma
import os
import sys
import threading
import time
from contextlib import contextmanager

import pytest

import kaprs
from kaprs._base import limits
from kaprs._cli.monitor import sources
from kaprs._io.streams import File
from samples import daily, edges_of, events, text_of, write

ROWS = events()
CONTENT = text_of(ROWS).encode()


@contextmanager
def pausing_pipe():
    """A pipe that does not block, and whose writer pauses within a character."""
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    cut = CONTENT.index("é".encode(), 1000) + 1

    def finish():
        time.sleep(0.3)
        os.write(writer, CONTENT[cut:])
        os.close(writer)

    os.write(writer, CONTENT[:cut])
    with open(reader, encoding="utf-8") as stream:
        (thread := threading.Thread(target=finish)).start()
        try:
            yield stream
        finally:
            thread.join()


@pytest.mark.parametrize("form", ["standard input", "text", "bytes", "raw"])
def test_a_pipe_that_does_not_block_is_read_to_its_end(form, monkeypatch):
    with pausing_pipe() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        forms = {"text": stream, "bytes": stream.buffer, "raw": stream.buffer.raw}
        assert edges_of(kaprs.read(forms.get(form, "-"), every="1d")) == daily(ROWS)


def test_the_monitor_waits_for_a_pipe_that_does_not_block(monkeypatch):
    with pausing_pipe() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert b"".join(filter(None, sources._pieces())) == CONTENT


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_text_beyond_the_limit_is_refused_before_much_is_handed_on(tmp_path, monkeypatch, module):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**22)
    piece, blocks = module.compress(b"1,a,b\n" * 100_000), []
    with pytest.raises(ValueError, match="200 times its compressed size"):
        blocks.extend(File.of(write(tmp_path, piece * 8)).blocks(None))
    assert sum(map(len, blocks)) < limits.FREE_BYTES / 8
    assert sum(map(len, File.of(write(tmp_path, piece * 6)).blocks(None))) == 3_600_000
