"""Pipes and compressed files, whatever they hold."""

import os
import sys
import threading
import time
from contextlib import contextmanager

import pytest

import kaprs
from kaprs._cli.monitor import sources
from samples import daily, edges_of, events, text_of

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
