"""The table of formats: how each is known by its content, and what it can give."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kaprs._convert.objects.libraries import Snapshot
from kaprs._convert.options import TEXT, Options
from kaprs._convert.signals.recording import Recording
from kaprs._convert.tables.table import FrameTable, Table
from kaprs._io.formats import arrow, edf, matlab, npy, workbooks
from kaprs._io.formats.graphs import gexf, graphml, matrix_market, neighbours, networkx_files, pajek
from kaprs._io.formats.graphs.gexf_times import slice_time
from kaprs._io.formats.graphs.network import Network
from kaprs._io.streams import ZIP, File
from kaprs._io.text import json_records, zeek
from kaprs._io.text.delimited import TextTable, between_double_colons
from kaprs._io.variables import PICKLED, Variables


@dataclass(frozen=True)
class Format:
    """A test of whether a file is its own, and a reader for each thing that it can give."""

    owns: Callable[[File], Any]
    refusal: str | None = None
    members: Callable[[File], list[File]] | None = None
    table: Callable[[File, Options, int], Table] | None = None  # Given its least width.
    frame: Callable[[File, Options], Any] | None = None  # A table whose columns have types.
    variables: Callable[[File], Variables] | None = None
    graph: Callable[[File, Options], Snapshot] | None = None
    networks: Callable[[File, Options], list[Network]] | None = None  # Perhaps with times.
    # The time that one snapshot states for itself, and the zone of that time.
    time: Callable[[File, Options], tuple[Any, str | None] | None] | None = None
    recording: Callable[[File, Options], Recording] | None = None
    options: frozenset[str] = frozenset()  # Those that only its tables take.

    def table_of(self, file: File, options: Options, narrowest: int = 3) -> Table:
        """The file's table, from either reader of tables."""
        if self.frame:
            return FrameTable(self.frame(file, options))
        if not self.table:
            raise ValueError("this is not a table of events")
        return self.table(file, options, narrowest)


def _starts(pattern: bytes) -> Callable[[File], Any]:
    return lambda file: re.match(pattern, file.head)


def _opens(pattern: str) -> Callable[[File], Any]:
    return lambda file: re.match(pattern, file.opening)


def _marked(pattern: str, suffix: str, first: str) -> Callable[[File], Any]:
    """By its opening, or by its suffix and first character, in case the opening is damaged."""
    named = re.compile(rf"(?i)\.{suffix}(\.(gz|bz2|xz))?$")
    return lambda file: re.match(
        f"{pattern}|{first}" if named.search(file.name) else pattern, file.opening
    )


def _holds(pattern: str) -> Callable[[File], Any]:
    return lambda file: any(re.fullmatch(pattern, member.name) for member in file.members)


_PICKLE = f"this is a pickle, and {PICKLED}: save it as CSV, Parquet or .npz"
_R = (
    "this is a file of R: load it there, and export a table of events with write.csv(events, "
    '"events.csv"), a list of matrices with write.csv for each, or igraph objects with '
    'write_graph(graph, "day1.graphml", "graphml"). For a networkDynamic object, export its '
    "as.data.frame"
)
_OCTAVE = "this is Octave's own format: save it again with the flag '-v7'"
_ATTRIBUTES = r"(?am)(.*\n)*?\S+\s+\S+\s+\{.*\}\s*$"
# A file is of the first format that owns it.
FORMATS = (
    Format(_starts(rb"\x93NUMPY"), variables=npy.variables),
    Format(_starts(rb"PAR1[\x00-\x08\x15]"), frame=arrow.frame),
    Format(_starts(rb"ARROW1\x00"), frame=arrow.frame),
    Format(edf.owns, recording=edf.recording),
    Format(workbooks.owns, table=workbooks.SheetTable, options=workbooks.OPTIONS),
    Format(_holds(r".*\.pkl"), f"the archive holds a pickle, and {PICKLED}"),
    Format(npy.is_archive, variables=npy.variables),
    Format(lambda file: file.head.startswith(ZIP), members=lambda file: file.members),
    Format(_starts(rb"\x80[\x02-\x05]"), _PICKLE),
    Format(
        _starts(rb"\x89HDF"), "this is an HDF5 file: load the array yourself and pass it to kaprs"
    ),
    Format(
        _starts(rb"\x28\xb5\x2f\xfd"),
        "this is compressed with Zstandard: pipe it through `zstd -dc`",
    ),
    Format(_starts(rb"(?s).{257}ustar(\x00|  \x00)"), "this is a tar archive: unpack it first"),
    Format(json_records.owns, table=json_records.JsonTable, options=frozenset({"encoding"})),
    Format(zeek.owns, table=zeek.ZeekTable, options=frozenset({"encoding"})),
    Format(_starts(rb"RD[ABX][1-3]\r?\n|[XB]\n[\x00\x02\x03]\0\0[\x00\x02\x03]"), _R),
    Format(_starts(rb"A\r?\n[23]\r?\n\d{6}\r?\n"), _R),
    Format(_starts(rb"# Created by Octave.*\n# name:|Octave-1-[LB]"), _OCTAVE),
    Format(matlab.owns, variables=matlab.variables),
    Format(lambda file: file.name.lower().endswith((".pkl", ".pickle", ".gpickle")), _PICKLE),
    Format(
        _marked(r"\s*(<(?s:.*))?<graphml", "graphml", "<(?!(?s:.*)gexf)"), networks=graphml.networks
    ),
    Format(_marked(r"\s*(<(?s:.*))?<gexf", "gexf", "<"), networks=gexf.networks, time=slice_time),
    Format(_opens(r"\s*<\?xml"), "this is XML, but neither GraphML nor GEXF"),
    Format(
        _marked(r"(\s*(#|Creator|Version).*\n)*\s*graph\s*\[", "gml", "[gCV]"),
        graph=networkx_files.gml,
    ),
    Format(_marked(matrix_market.BANNER, "mtx", "%%|%$"), graph=matrix_market.graph),
    Format(pajek.owns, networks=pajek.networks),
    Format(neighbours.owns, graph=neighbours.graph),
    Format(_opens(_ATTRIBUTES), table=TextTable, graph=networkx_files.edge_list, options=TEXT),
    Format(_opens(r"[\w.-]+(::[\w.-]+){2,}\n"), table=between_double_colons, options=TEXT),
    Format(lambda file: True, table=TextTable, options=TEXT),
)


def format_of(file: File) -> Format:
    """The file's format, if it is one that kaprs reads."""
    found = next(each for each in FORMATS if each.owns(file))
    if found.refusal:
        raise ValueError(found.refusal)
    return found
