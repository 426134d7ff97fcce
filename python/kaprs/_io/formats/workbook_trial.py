"""A trial of a workbook in a child process, as calamine aborts Python if memory runs out.

It allocates the whole rectangle that a sheet's cells span, so one far-off cell is enough, as is one
wrong length in an .xls file, which has no checksum.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

_SCRIPT = """
import io, json, sys
sys.path.append(sys.argv[1])
titles, content = json.loads(sys.stdin.buffer.readline()), sys.stdin.buffer.read()
from python_calamine import CalamineWorkbook
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[2]),) * 2)
except (ImportError, OSError, ValueError):
    pass
print("began", flush=True)
book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
for title in titles:
    sheets.append(book.get_sheet_by_name(title))
    print("loaded", flush=True)
print("ended")
"""
_TOO_LARGE = re.compile(rb"memory allocation|MemoryError|[Ll]imit exceeded")


class Failure(NamedTuple):
    """How many sheets had been loaded, and whether the next one asked for too much memory."""

    n_loaded: int
    too_large: bool


@dataclass
class Trial:
    """A workbook, the size of its members if it is an archive, and the library to try it with."""

    content: bytes
    unpacked: int
    library: ModuleType

    def failure(self, titles: Sequence[str] = ()) -> Failure | None:
        """What keeps the workbook from opening and these sheets from loading, if it can be told."""
        program = os.path.basename(sys.executable or "").lower()
        if getattr(sys, "frozen", False) or "py" not in program:
            return None  # The executable is a program that embeds Python.
        allowed = 2**30 + 50 * len(self.content) + 10 * self.unpacked
        folder = os.path.dirname(self.library.__path__[0])
        command = [sys.executable, "-I", "-S", "-c", _SCRIPT, folder, str(allowed)]
        given = json.dumps(list(titles)).encode() + b"\n" + self.content
        try:
            child = subprocess.run(command, input=given, capture_output=True)
        except OSError:
            return None
        steps = child.stdout.split()
        if b"began" not in steps or b"ended" in steps:
            return None
        return Failure(steps.count(b"loaded"), _TOO_LARGE.search(child.stderr) is not None)
