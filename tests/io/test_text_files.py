"""Event tables as programs and people write them."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import pytest

import kaprs
from kaprs._base import limits
from kaprs._io.text import delimited
from samples import NAMES, daily, edges_of, events, text_of, write

pytestmark = pytest.mark.filterwarnings("error")

ROWS, NUMBERED = events(), events(range(8))
CLEAN = text_of(ROWS)


@pytest.fixture(autouse=True, params=["small file", "large file"])
def _either_parser(request, monkeypatch):
    """Only files longer than the sample go through pandas."""
    if request.param == "large file":
        monkeypatch.setattr(delimited, "SAMPLE_ROWS", 60)


def with_line(text, number, line):
    lines = text.split("\n")
    return "\n".join([*lines[: number - 1], line, *lines[number - 1 :]])


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "About")
        archive.writestr("data/events.csv", content)
    return stream.getvalue()


SPELLINGS = {
    "clean": CLEAN,
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in ";\t|"},
    "no header": text_of(ROWS, header=""),
    "no header, time last": text_of(ROWS, "{u},{v},{t}", ""),
    "no header, Unix time": text_of(ROWS, "{u} {v} {s}", ""),
    "blanks, quoted time": text_of(ROWS, '"{t}" {u} {v} 1', ""),
    "blanks, bare time": text_of(ROWS, "{t}  {u} {v}", "time source target"),
    "blanks, AM and PM": text_of(ROWS, "{u} {v} {t:%m/%d/%Y %I:%M %p}", ""),
    "date and clock": text_of(ROWS, "{t:%Y-%m-%d},{t:%H:%M},{u},{v}", "Date,Time,From,To"),
    "synonyms": text_of(ROWS, "{v},x,{t},{u}", "Recipient,Subject,SENT AT,Sender"),
    "twins": text_of(ROWS, "{u},{v},{t}", "node_a,node_b,created_at"),
    "identifiers": text_of(ROWS, "{u},n,{v},m,{t}", "from_id,from_name,to_id,to_name,date"),
    "unknown names": text_of(ROWS, "{t},{u},{v}", "quando,chi,con"),
    "row numbers of pandas": text_of(ROWS, "1,{t},{u},{v}", ",time,source,target"),
    "row numbers of R": text_of(ROWS, '"1" {s} "{u}" "{v}"', '"time" "source" "target"'),
    "all quoted": text_of(ROWS, '"{t}","{u}","{v}"', '"time","source","target"'),
    "stray spaces": text_of(ROWS, ' {t} , "{u}",{v}\xa0', " time , source,target "),
    "line break in a note": text_of(ROWS, '{t},{u},{v},"a,\n# b"', "time,source,target,note"),
    "trailing separators": text_of(ROWS, "{t},{u},{v},"),
    "title": "Contacts, 2024\n\n" + CLEAN,
    "padded title": "Contacts;;\nExported:;2024-02-01;\n;;\n" + CLEAN.replace(",", ";"),
    "title, no header": "My contact log\n" + text_of(ROWS, "{u}\t{v}\t{s}", ""),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": with_line(with_line(CLEAN, 100, ",,"), 3, "  ") + ",,\n\n",
    "comments": with_line('# A "log\n' + CLEAN, 100, "# more, to, come, later"),
    "commented header": text_of(ROWS, "{v} {s} {u}", "# Contacts of 2024\n# dst time src"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "Ctrl-Z": CLEAN + "\x1a",
    "decomposed accents": CLEAN.replace("é", "e\u0301", 3),
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "mark, no header": text_of(ROWS, "{u},{v},{t}", "").encode("utf-8-sig"),
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
    "zip": zipped(CLEAN),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_clean_result(tmp_path, name):
    graphs = kaprs.read(write(tmp_path, SPELLINGS[name]), every="1d")
    assert edges_of(graphs) == daily(ROWS)
    assert graphs.nodes.tolist() == sorted(NAMES)
    assert str(graphs.times[0]) == "2024-01-01"


@pytest.mark.parametrize(
    ("line", "header"),
    [
        ("{u} {v} {s}", "# Nodes: 8\n# FromNodeId ToNodeId Time"),
        ("{u} {v} {s}", ""),
        ("{u} {v}\t1\t{s}", "% sym positive\n% 150 8 8"),
        ("{s}\t{u}\t{v}\t1A\t1A", ""),
        ("{u},{v},3,{s}", ""),
        ("{s},{u}.0,{v}", "t,i,j"),
    ],
)
def test_numbered_nodes(tmp_path, line, header):
    graphs = kaprs.read(write(tmp_path, text_of(NUMBERED, line, header)), every="1d")
    assert edges_of(graphs) == daily(NUMBERED)


@pytest.mark.parametrize("label", ["007", "+7", "-0", "7e0", "True", "#7", "1" * 25])
def test_one_late_label_among_numbers_keeps_its_spelling(tmp_path, label):
    text = text_of(NUMBERED, "{s},{u},{v}") + f"1704100000,1,{label}\n"
    graphs = kaprs.read(write(tmp_path, text), every="1d")
    assert sorted(graphs.nodes) == sorted([*map(str, range(8)), label])


def test_hashtags_are_nodes_not_comments(tmp_path):
    graphs = kaprs.read(write(tmp_path, text_of(ROWS, "#{u},#{v},{t}", "from,to,t")), every="1d")
    assert graphs.n_edges.tolist() == [len(day) for day in daily(ROWS)]


def test_long_labels_that_share_a_start_stay_apart(tmp_path):
    rows = events(["x" * length + end for length in (7, 14, 15, 40) for end in "ab"])
    assert edges_of(kaprs.read(write(tmp_path, text_of(rows)), every="1d")) == daily(rows)


def test_the_sides_of_a_bipartite_konect_network_stay_apart(tmp_path):
    path = write(tmp_path, text_of(NUMBERED, "{u} {v} 1 {s}", "% bip unweighted"))
    assert kaprs.read(path, every="1d").n_nodes == 16


@pytest.mark.parametrize(
    ("separator", "spell"),
    [
        (",", str),
        (";", str),
        (";", lambda w: str(w).replace(".", ",")),
        (";", lambda w: f"{w:,}".translate(str.maketrans(".,", ",."))),
        ("\t", lambda w: f"{w:,}".replace(",", "\xa0").replace(".", ",")),
        (",", lambda w: f'"{w:,}"'),
    ],
)
def test_weights(tmp_path, separator, spell):
    rows = [(t, u, v, spell(w)) for t, u, v, w in ROWS]
    text = text_of(
        rows, "{t} ; {u};{v};{w}".replace(";", separator), "t;u;v;Weight".replace(";", separator)
    )
    assert edges_of(kaprs.read(write(tmp_path, text), every="1d")) == daily(ROWS, weighted=True)


def test_a_legacy_code_page_is_pointed_out(tmp_path):
    with pytest.warns(kaprs.KaprsWarning, match="`encoding`"):
        graphs = kaprs.read(write(tmp_path, CLEAN.encode("cp1252")), every="1d")
    assert edges_of(graphs) == daily(ROWS)
    rows = events(["Иван", "Олег", "Анна"])
    path = write(tmp_path, text_of(rows).encode("cp1251"))
    assert edges_of(kaprs.read(path, every="1d", encoding="cp1251")) == daily(rows)


@pytest.mark.parametrize(("rows", "label"), [(ROWS, "Bob"), (NUMBERED, "NaN"), (NUMBERED, "7.0")])
def test_doubtful_labels_are_pointed_out(tmp_path, rows, label):
    with pytest.warns(kaprs.KaprsWarning, match=f"'{label}'"):
        kaprs.read(write(tmp_path, text_of(rows) + f"2024-01-02,7,{label}\n"), every="1d")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode()))))
    assert edges_of(kaprs.read("-", every="1d")) == daily(ROWS)


def test_several_files_of_events_join(tmp_path):
    write(tmp_path, text_of(ROWS[:70]), "log1.csv")
    write(tmp_path, text_of(ROWS[70:], "{u};{v};{t}", "from;to;date"), "log2.csv")
    assert edges_of(kaprs.read(tmp_path, every="1d")) == daily(ROWS)


@pytest.mark.parametrize("number", [3, 120])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("soon,ann,bob,1", "the time 'soon'"),
        ("now,ann,bob,1", "the time 'now'"),
        ("2024-02-30,ann,bob,1", "the time '2024-02-30'"),
        ("#N/A,ann,bob,1", "the time '#N/A'"),
        (",ann,bob,1", "the time is missing"),
        ("2024-01-02,,bob,1", "the source is missing"),
        ("2024-01-02,ann", "the target is missing"),
        ("2024-01-02,ann,#REF!,1", "spreadsheet"),
        ("2024-01-02,ann,bob,inf", "the weight"),
        ("2024-01-02,ann,bob,", "the weight is missing"),
        ("2024-01-02,Lee, Ann,bob,1", "5 cells"),
        ("2024-01-02,a,b,1,2,3", "6 cells"),
        ('2024-01-02,"ann,bob,1', "quotation mark"),
    ],
)
def test_a_bad_row_is_reported_with_its_line(tmp_path, number, line, message):
    text = "Title\n\n" + text_of(ROWS, "{t},{u},{v},{w}", "time,source,target,weight")
    path = write(tmp_path, with_line(with_line(text, 4, ""), number + 2, line))
    with pytest.raises(ValueError, match=f"events.csv: line {number + 2}\\b.*{message}"):
        kaprs.read(path, every="1d")


@pytest.mark.parametrize(("number", "line"), [(1, "1 2 x"), (120, "1 2"), (120, "1 2 3 4")])
def test_a_bad_row_without_a_header(tmp_path, number, line):
    text = with_line(text_of(NUMBERED, "{u} {v} {s}", ""), number, line)
    with pytest.raises(ValueError, match=f"line {number}\\b"):
        kaprs.read(write(tmp_path, text), every="1d")


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        ("1 2 3\n2 3 1\n3 1 2\n", "`time`, `source` and `target`", {"time": 2}),
        ("from,to,amount\na,b,3\nb,c,1\nc,a,2\n", "give `time`", {"time": "Amount"}),
        ("u,v,day,week\na,b,1,1\nb,c,8,2\nb,c,15,3\n", "give `time`", {"time": "week"}),
        ("t;u;v;weight\n1;a;b;1.500\n2;b;c;7\n3;a;c;2\n", "`decimal`", {"decimal": ","}),
        (
            "t,u,v\n1/2/2024,a,b\n2/2/2024,b,c\n3/2/2024,a,c",
            "line 2.*`dayfirst",
            {"dayfirst": True},
        ),
    ],
)
def test_doubt_names_the_option_that_settles_it(tmp_path, text, message, options):
    path = write(tmp_path, text)
    with pytest.raises(ValueError, match=message):
        kaprs.read(path)
    assert kaprs.read(path, **options).n_edges.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no events"),
        ("time,source,target\n", "no events"),
        ("a b\nb c\n", "2 columns"),
        (gzip.compress(CLEAN.encode())[:-40], "cut short"),
        (bytes(range(256)) * 4, "not text"),
        ('{"nodes": [{"id": 1}], "links": []}', "JSON"),
        (b"\x80\x04\x95", "never unpickles"),
    ],
)
def test_unreadable_files(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        kaprs.read(write(tmp_path, content), every="1d")


def test_text_that_expands_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**19)
    path = write(tmp_path, gzip.compress(b"t,u,v\n" + b"1,2,3\n" * 200_000))
    with pytest.raises(ValueError, match="200 times its compressed size"):
        kaprs.read(path)


@pytest.mark.parametrize("place", ["header", "cell"])
def test_a_line_may_be_longer_than_the_csv_module_allows(tmp_path, place):
    long = "x" * 140_000
    text = text_of(ROWS, "{t},{u},{v},hi", "time,source,target,body")
    text = text.replace("body", long) if place == "header" else text.replace("hi", f'"{long}"', 1)
    assert edges_of(kaprs.read(write(tmp_path, text), every="1d")) == daily(ROWS)
