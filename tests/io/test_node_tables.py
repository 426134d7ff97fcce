"""Tables of nodes beside the edges."""

import io
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import kaprs
from graph_files import ties
from samples import write

pytestmark = pytest.mark.filterwarnings("error")

EDGES = ["Source,Target\na,b\n", "Source,Target\nb,c\n"]
NODES = "Id,Team,Age\na,red,30\nb,red,\nc,blue,41\nd,blue,52\n"


def check(graphs):
    assert (ties(graphs), graphs.nodes.tolist()) == (["a-b", "b-c"], ["a", "b", "c", "d"])
    assert graphs.node_attributes["Team"].tolist() == ["red", "red", "blue", "blue"]
    assert graphs.node_attributes["Age"].dropna().tolist() == [30, 41, 52]


@pytest.mark.parametrize(
    ("edges", "nodes"),
    [
        ("s{}-edges.csv", "s{}-nodes.csv"),
        ("links_{}.csv", "vertices_{}.csv"),
        ("Wave {} [Edges].csv", "Wave {} [Nodes].csv"),
        ("{}.edges", "{}.nodes"),
        ("day{}.csv", "nodelist.csv"),
        ("day{}.csv", "people.csv"),
        ("{}/edges.csv", "{}/nodes.csv"),
    ],
)
def test_folders_archives_and_lists(tmp_path, edges, nodes):
    for number, text in enumerate(EDGES, 1):
        for name, content in (edges, text), (nodes, NODES):
            (path := tmp_path / "nodes study" / name.format(number)).parent.mkdir(
                exist_ok=True, parents=True
            )
            path.write_text(content)
    folder = tmp_path / "nodes study"
    archive = shutil.make_archive(str(tmp_path / "all"), "zip", folder)
    for source in folder, archive, [path for path in folder.rglob("*") if path.is_file()]:
        check(graphs := kaprs.read(source))
        assert graphs.times.tolist() == [1, 2]


@pytest.mark.parametrize("options", [{}, {"every": 1}])
def test_beside_a_table_of_events(tmp_path, options):
    write(tmp_path, "year,from,to\n2001,a,b\n2002,b,c\n", "edges.csv")
    pd.read_csv(write(tmp_path, NODES, ".nodes")).to_parquet(tmp_path / "nodes.parquet")
    check(kaprs.read(tmp_path, **options))


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("2\tx\n3\ty\n10\ty\n7\tz\n", [2, 3, 7, 10]),
        ("2\n3\n7\n", [2, 3, 7, 10]),
        ('"","person_id","name"\n"1",10,"a"\n"2",2,"b"\n"3",3,"c"\n"4",5,"d"\n', [2, 3, 5, 10]),
        ("name\n2\n3\n10\nAnn Lee\n", ["10", "2", "3", "Ann Lee"]),
    ],
)
def test_the_column_that_the_edges_refer_to(tmp_path, text, nodes):
    write(tmp_path, "2 3\n", "1.txt"), write(tmp_path, "3 10\n", "2.txt")
    write(tmp_path, text, "metadata.txt")
    graphs = kaprs.read(tmp_path)
    assert graphs.nodes.tolist() == nodes
    assert [set(text.split("-")) for text in ties(graphs)] == [{"2", "3"}, {"3", "10"}]


def test_ids_that_differ_from_wave_to_wave(tmp_path):
    for wave, labels in enumerate(["abc", "cab"]):
        write(tmp_path, "Source,Target\n0,1\n", f"edges{wave}.csv")
        rows = "".join(f"{at},{label}\n" for at, label in enumerate(labels))
        write(tmp_path, "Id,Label\n" + rows, f"nodes{wave}.csv")
    assert ties(kaprs.read(tmp_path)) == ["a-b", "a-c"]


def test_the_rows_of_matrices_get_their_names(tmp_path):
    stack = np.zeros((2, 4, 4))
    stack[0, 0, 1] = stack[1, 1, 2] = 1
    np.save(tmp_path / "all.npy", stack)
    write(tmp_path, NODES, "nodes.csv")
    check(kaprs.read(tmp_path, directed=False))
    write(tmp_path, NODES + "e,red,1\n", "nodes.csv")
    with pytest.raises(ValueError, match="each of the 4 rows"):
        kaprs.read(tmp_path)


def test_a_table_of_other_nodes_is_skipped_with_a_warning(tmp_path):
    write(tmp_path, EDGES[0], "1.csv"), write(tmp_path, EDGES[1], "2.csv")
    write(tmp_path, "id,team\nx,red\n", "nodes.csv")
    with pytest.warns(kaprs.KaprsWarning, match="'nodes.csv' is skipped"):
        assert kaprs.read(tmp_path).nodes.tolist() == ["a", "b", "c"]


def test_edges_whose_names_speak_of_nodes_stay_edges(tmp_path):
    write(tmp_path, "a b\n", "50_nodes_spring.txt"), write(tmp_path, "b c\n", "50_nodes_fall.txt")
    write(tmp_path, "node1,node2\na,c\n", "50_nodes_node_pairs.csv")
    assert ties(kaprs.read(sorted(tmp_path.iterdir()))) == ["b-c", "a-c", "a-b"]


@pytest.mark.parametrize(
    ("name", "separator"), [("nodes.csv", ","), ("nodes.csv", ";"), ("nodes.xlsx", "")]
)
@pytest.mark.parametrize(
    "title", ["", "Staff list,\n,\n", "Staff\n", "Staff ID\nAs of May\n\n", "Staff list,2024\n"]
)
def test_a_title_above_the_table_is_no_node(tmp_path, title, separator, name):
    text = title + "Id,Team\na,red\nb,red\nc,blue\nd,blue\n"
    for wave, edges in enumerate(EDGES):
        write(tmp_path, edges, f"wave{wave}.csv")
    if name.endswith("xlsx"):
        rows = [[cell or None for cell in f"{line},".split(",")[:2]] for line in text.splitlines()]
        pd.DataFrame(rows).to_excel(tmp_path / name, header=False, index=False)
    else:
        write(tmp_path, text.replace(",", separator), name)
    teams = kaprs.read(tmp_path).node_attributes.to_dict()
    assert teams == {"Team": {"a": "red", "b": "red", "c": "blue", "d": "blue"}}


def test_the_bytes_of_a_workbook_are_no_header(tmp_path):
    for wave, edges in enumerate(EDGES):
        write(tmp_path, edges, f"wave{wave}.csv")
    book = io.BytesIO()
    pd.DataFrame({"Id": list("abcd"), "Team": list("rrbb")}).to_excel(book, index=False)
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "nodes.xlsx", "w") as new:
        new.writestr("note", "\nsource,target\n" * 400)
        for name in old.namelist():
            new.writestr(name, old.read(name))
    assert kaprs.read(tmp_path).nodes.tolist() == ["a", "b", "c", "d"]


def test_a_title_above_a_list_of_nodes(tmp_path):
    for wave, edges in enumerate(EDGES):
        write(tmp_path, edges, f"wave{wave}.csv")
    write(tmp_path, "All our staff\n\nName\na\nb\nc\nkey\n", "nodes.csv")
    assert kaprs.read(tmp_path).nodes.tolist() == ["a", "b", "c", "key"]


def test_a_table_under_a_title_is_known_by_its_header(tmp_path):
    for wave, edges in enumerate(EDGES):
        write(tmp_path, edges, f"wave{wave}.csv")
    write(tmp_path, "Our people\n" + NODES, "staff.csv")
    check(kaprs.read(tmp_path))
