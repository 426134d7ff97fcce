"""Events in workbooks, JSON, Zeek's logs, and under a header that is too short."""

import datetime
import gzip
import json
import signal
import struct
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kaprs
from kaprs._cli import main
from kaprs._io.streams import File
from kaprs._io.text.delimited import TextTable
from samples import daily, edges_of, events, text_of, unix, write

pytestmark = pytest.mark.filterwarnings("error")

ROWS = events()
HEADER = ("Date", "From", "To", "Weight")
LONG = events(nodes=list(range(12)), count=9000)


def book(folder, sheets, name="mail.xlsx", edit=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(workbook)
    workbook.save(folder / name)
    return folder / name


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS],
        [["Mail, by day"], [], HEADER, *ROWS[:9], [], *ROWS[9:]],
        [[], [], *[[None, *row] for row in [HEADER, *ROWS]]],
        [("Day", "Time", *HEADER[1:]), *[(t.date(), t.time(), *rest) for t, *rest in ROWS]],
        [HEADER, *[(unix(t), u, 12 if v == "12" else v, str(w)) for t, u, v, w in ROWS]],
    ],
)
def test_sheets_as_people_lay_them_out(tmp_path, rows):
    graphs = kaprs.read(book(tmp_path, {"mail": rows}), every="1d")
    assert edges_of(graphs) == daily(ROWS, weighted=True)


def test_the_sheet_is_found_or_chosen(tmp_path, capsys):
    people = [("Name", "Age"), ("ann", 3)]
    sheets = {"About": [["Mail"]], "People": people, "Mail": [HEADER, *ROWS], "Empty": []}
    assert "'Mail'" in " ".join(kaprs.read(book(tmp_path, sheets), every="1d").notes)
    path = book(tmp_path, sheets | {"2023": [HEADER, ROWS[0]]})
    with pytest.raises(ValueError, match=r"'Mail'.*'2023'.*`sheet`"):
        kaprs.read(path, every="1d")
    for sheet, count in [("mail", 20), (2, 20), ("2", 20), ("2023", 1), (-1, 1)]:
        assert len(kaprs.read(path, every="1d", sheet=sheet)) == count
    with pytest.raises(ValueError, match=r"names no sheet.*'People'"):
        kaprs.read(path, sheet="Post")
    assert main(["info", str(path), "--every", "1d", "--sheet", "Mail"]) == 0
    assert "150 events" in capsys.readouterr().out


def test_merged_days_hold_for_their_rows_and_faults_have_the_row(tmp_path):
    day = datetime.date(2024, 1, 1)
    rows = [[], HEADER[:3], (day, "a", "b\nc"), (None, "b", "c"), (day.replace(day=2), "a", "c")]
    path = book(tmp_path, {"a": rows}, edit=lambda it: it["a"].merge_cells("A3:A4"))
    assert kaprs.read(path).n_edges.tolist() == [2, 1]
    with pytest.raises(ValueError, match=r"mail\.xlsx: row 4: the time is missing"):
        kaprs.read(book(tmp_path, {"a": rows}))


def test_workbooks_as_snapshots_and_as_recordings(tmp_path):
    for day in (1, 2):
        edges = [("from", "to"), *[(0, at) for at in range(1, day + 2)]]
        book(tmp_path, {"old": [("from", "to"), (8, 9)], "new": edges}, f"day{day}.xlsx")
    assert kaprs.read(tmp_path, sheet="new").n_edges.tolist() == [2, 3]
    samples = np.random.default_rng(0).normal(size=(20, 3))
    graphs = kaprs.read(book(tmp_path, {"a": [list("xyz"), *samples.tolist()]}), window=20)
    assert graphs.to_numpy()[0, 0, 1] == pytest.approx(np.corrcoef(samples.T)[0, 1], abs=1e-6)


@pytest.mark.parametrize("hours", [(1, 20.5, 24, 30), (-3, 2, 3, 4), (25, 30, 70, 2500)])
def test_durations_may_run_beyond_a_day(tmp_path, hours):
    times = [datetime.timedelta(hours=each) for each in hours]
    rows = [("time", "from", "to"), *[(time, "a", "b") for time in times]]
    graphs = kaprs.read(book(tmp_path, {"a": rows}), every="distinct")
    assert (graphs.times - np.datetime64(0, "us")).tolist() == times
    assert "1970" not in repr(graphs)
    times = [times[0] + datetime.timedelta(hours=4 * step) for step in range(20)]
    samples = np.random.default_rng(0).normal(size=(20, 2)).tolist()
    rows = [("time", "x", "y"), *[(time, *row) for time, row in zip(times, samples, strict=True)]]
    graphs = kaprs.read(book(tmp_path, {"a": rows}), window=10, time="time")
    assert (graphs.times - np.datetime64(0, "us")).tolist() == times[::10]


def test_an_open_document(tmp_path):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    cell = '<table:table-cell office:value-type="string" office:string-value="{}"/>'
    rows = [map(cell.format, row) for row in [HEADER, *ROWS]]
    table = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "mail.ods", "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{table}</table:table>')
    assert edges_of(kaprs.read(tmp_path / "mail.ods", every="1d")) == daily(ROWS, weighted=True)


def test_workbooks_that_cannot_be_read(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"old\.xls.*damaged"):
        kaprs.read(write(tmp_path, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "old.xls"))
    far = book(tmp_path, {"a": [HEADER, *ROWS]}, edit=lambda it: it["a"].cell(2**20, 2**14, 1))
    with pytest.raises((ValueError, MemoryError)):
        kaprs.read(far, every="1d")
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r"kaprs\[excel\]"):
        kaprs.read(far)


@pytest.mark.parametrize("place", [(2**20, 2**14), (2**20, 90)])
def test_a_far_off_cell_is_named_as_the_cause_and_spoils_only_its_sheet(tmp_path, place):
    sheets = {"mail": [HEADER, *ROWS], "notes": [["Notes"]]}
    path = book(tmp_path, sheets, edit=lambda it: it["notes"].cell(*place, 1))
    with pytest.raises(ValueError, match=r"sheet 'notes', a cell lies too far.*`sheet`"):
        kaprs.read(path, every="1d")
    assert len(kaprs.read(path, every="1d", sheet="mail")) == 20


def binary_book(path, rows):
    """An .xlsb file with a chart sheet, and then a sheet of text."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind, 1]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells = b"".join(
        record(0, struct.pack("<I13x", at))
        + b"".join(record(6, struct.pack("<I4x", n) + wide(str(x))) for n, x in enumerate(row))
        for at, row in enumerate(rows)
    )
    parts = {"chart": b"", "work": record(0x94, bytes(16)) + record(0x91) + cells + record(0x92)}
    sheets = b"".join(record(0x9C, bytes(8) + 2 * wide(kind)) for kind in parts)
    link = '<Relationship Id="{0}" Type="{1}/{0}sheet" Target="{0}sheets/sheet1.bin"/>'
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = "".join(link.format(kind, schema) for kind in parts)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("xl/workbook.bin", sheets + record(0x90) + record(0x84))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        for kind, body in parts.items():
            archive.writestr(f"xl/{kind}sheets/sheet1.bin", record(0x81) + body + record(0x82))
    return path


def test_a_chart_sheet_is_passed_over(tmp_path):
    path = binary_book(tmp_path / "mail.xlsb", [HEADER, *ROWS])
    assert edges_of(kaprs.read(path, every="1d")) == daily(ROWS, weighted=True)
    with pytest.raises(ValueError, match="'chart' holds a chart"):
        kaprs.read(path, sheet=0)


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


RECORDS = [{"time": str(t), "from": u, "to": v, "weight": w} for t, u, v, w in ROWS]
NESTED = [
    {"@timestamp": f"{t.isoformat()}Z", "source": {"ip": u, "port": 1}, "weight": w}
    | {"destination": {"port": 2, "ip": v}, "tags": ["x"]}
    for t, u, v, w in ROWS
]


@pytest.mark.parametrize(
    "content",
    [
        lines(RECORDS),
        lines(RECORDS).replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lines(RECORDS).encode("utf-16"),
        gzip.compress(lines(RECORDS).rstrip().encode()),
        lines(dict(reversed(x.items())) | {f"more{at % 3}": None} for at, x in enumerate(RECORDS)),
        lines(NESTED),
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        "\n".join(json.dumps(record, indent=2) for record in NESTED),
        pd.DataFrame(ROWS, columns=HEADER).to_json(orient="records", lines=True, date_format="iso"),
    ],
    ids=lambda _: "",
)
def test_records_of_json(tmp_path, content):
    graphs = kaprs.read(write(tmp_path, content, "mail.jsonl"), every="1d")
    assert edges_of(graphs) == daily(ROWS, weighted=True)


def test_long_json_keeps_identifiers_exact_and_locates_faults(tmp_path):
    rows = [(t, 2**62 + u, 2**62 + v, w) for t, u, v, w in LONG]
    records = [[unix(t), u, v] for t, u, v, _ in rows]
    path = write(tmp_path, lines([*records[:8000], [None] * 3, *records[8000:]]))
    assert edges_of(kaprs.read(path, every="1d", time=0)) == daily(rows)
    for bad, complaint in [("[1, 2", "damaged"), ("7", "not a JSON record"), ("[1, 2]", "missing")]:
        with pytest.raises(ValueError, match=f"line 9,002.*{complaint}"):
            kaprs.read(write(tmp_path, f"{lines(records)}\n{bad}"), every="1d", time=0)


def test_labels_in_json_are_tidied_as_those_in_text(tmp_path):
    labels = ["Zo\u00eb", " Zoe\u0308 ", 7, "7", "007"]
    path = write(tmp_path, lines({"day": 0, "from": "a", "to": label} for label in labels))
    assert kaprs.read(path).nodes.tolist() == ["007", "7", "Zo\u00eb", "a"]


def test_a_list_of_recipients_is_an_event_for_each(tmp_path):
    tos = [["b", "c"], "c", [], ["d"]]
    path = write(tmp_path, lines({"day": at, "from": "a", "to": to} for at, to in enumerate(tos)))
    assert kaprs.read(path, every=1).n_edges.tolist() == [2, 1, 0, 1]


ZEEK = (
    "#separator \\x09\n#set_separator\t,\n#empty_field\t(empty)\n#unset_field\t-\n#path\tsmtp\n"
    "#fields\tts\tid.orig_h\tid.orig_p\tid.resp_h\tid.resp_p\tfrom\tto\tbytes\n"
    "#types\ttime\taddr\tport\taddr\tport\tstring\tset[string]\tcount\n"
)
CONNECTION = '{s}.25\t10.0.0.{u}\t5000\t10.0.0.{v}\t25\t"Ann {u}\t(empty)\t{w}'
CLOSE = "#close\t2024-01-21-00-00-00\n"


def hosts(rows):
    return [(t, f"10.0.0.{u}", f"10.0.0.{v}", w) for t, u, v, w in rows]


@pytest.mark.parametrize("rows", [LONG[::40], LONG])
def test_zeek_logs_alone_joined_and_as_json(tmp_path, rows):
    first, second = (ZEEK + text_of(x, CONNECTION, "") + CLOSE for x in (rows[:99], rows[99:]))
    paths = [write(tmp_path, gzip.compress(x.encode()), f"{len(x)}.gz") for x in (first, second)]
    records = [
        {"ts": unix(t), "id.orig_h": u, "id.resp_h": v, "from": "a", "to": ["b"], "bytes": w}
        for t, u, v, w in hosts(rows)
    ]
    for path in (paths, write(tmp_path, first + second), write(tmp_path, lines(records), "a.log")):
        graphs = kaprs.read(path, every="1d", weight="bytes")
        assert edges_of(graphs) == daily(hosts(rows), weighted=True)


def test_unset_fields_are_no_nodes_and_no_weight(tmp_path):
    log = "1\ta\t1\tb\t2\t-\t-\t5\n1\ta\t1\t-\t2\t-\t-\t5\n1\ta\t1\tc\t2\t-\t-\t-\n"
    graphs = kaprs.read(write(tmp_path, ZEEK + log), weight="bytes")
    assert edges_of(graphs) == [{frozenset("ab"): 5}]
    assert "Skipped 1 row with a node unset." in graphs.notes


@pytest.mark.parametrize("repeats", [1, 2000])
@pytest.mark.parametrize("mark", [",", "|", " "])
def test_each_member_of_a_set_is_a_node(tmp_path, mark, repeats):
    cells = [f"b{mark}c", "(empty)", f"b{mark}-{mark}d\\x{ord(mark):02x}e"]
    log = "".join(f"1\tx\t1\ty\t2\ta{mark}z\t{cell}\t5\n" for cell in cells) * repeats
    path = write(tmp_path, ZEEK.replace("\t,", f"\t{mark}") + log)
    graphs = kaprs.read(path, source="from", target="to", weight="count")
    counts = {"b": 2 * repeats, "c": repeats, f"d{mark}e": repeats}
    assert edges_of(graphs) == [{frozenset((f"a{mark}z", to)): n for to, n in counts.items()}]


@pytest.mark.parametrize("start", [0, 1704067200])
@pytest.mark.parametrize("date", ["Mon, 1 Jan 2001 10:00:00 +0100", "-"])
def test_the_time_of_a_log_is_ts_and_not_the_date_of_a_message(tmp_path, date, start):
    fields = ["ts", "id.orig_h", "id.resp_h", "date"]
    rows = [(start + 86400 * day, "a", "b", date) for day in range(3)]
    tabbed = "".join("\t".join(map(str, row)) + "\n" for row in [["#fields", *fields], *rows])
    for text in (tabbed, lines(dict(zip(fields, row, strict=True)) for row in rows)):
        assert len(kaprs.read(write(tmp_path, text), every=86400)) == 3


def test_a_zeek_log_cut_short_or_of_two_kinds_is_refused(tmp_path):
    log = ZEEK + text_of(LONG, CONNECTION, "")
    with pytest.raises(ValueError, match="line 9,008 has 4 of the log's 8 fields"):
        kaprs.read(write(tmp_path, log + "1705000000.0\t10.0.0.1\t5\t10.0"), every="1d")
    with pytest.raises(ValueError, match="different fields"):
        kaprs.read(write(tmp_path, log + ZEEK.replace("bytes", "size")), every="1d")


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("user_id,item_id,timestamp,label,list_of_features", "{u},{v},{s},0,0.5,-1.5,2"),
        ("user_id,item_id,timestamp,features", "{u},{v},{s},0.5,-1.5"),
        ("user,item,time", "{u},{v},{s},4,0.5"),
    ],
)
def test_a_short_header_names_the_first_columns(tmp_path, separator, header, line):
    text = text_of(LONG[::9], line, header).replace(",", separator)
    graphs = kaprs.read(write(tmp_path, text), every="1d", bipartite=True)
    sided = [(t, f"left {u}", f"right {v}", w) for t, u, v, w in LONG[::9]]
    assert edges_of(graphs) == daily(sided)


@pytest.mark.parametrize("separator", [",", "\t"])
def test_r_writes_no_name_over_its_row_numbers(tmp_path, separator):
    rows = [f"{at},{u},{v},{unix(t)}\n" for at, (t, u, v, _) in enumerate(LONG[::9], 1)]
    path = write(tmp_path, ("from,to,time\n" + "".join(rows)).replace(",", separator))
    assert edges_of(kaprs.read(path, every="1d")) == daily(LONG[::9])


def test_an_interruption_is_not_taken_for_a_fault_of_the_file(tmp_path, monkeypatch):
    path, blocks, slow = write(tmp_path, gzip.compress(text_of(LONG).encode())), File.blocks, []
    load = TextTable.load

    def interrupted(file, encoding):
        slow.append(file)
        if len(slow) == 1:
            signal.raise_signal(signal.SIGINT)
        yield from blocks(file, encoding)

    def loading(table, *columns):
        monkeypatch.setattr(File, "blocks", interrupted)
        return load(table, *columns)

    monkeypatch.setattr(TextTable, "load", loading)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            kaprs.read(path, every="1d")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(slow) == 1
