"""Pajek's networks, time marks, time events and projects."""

import itertools

import igraph
import networkx as nx
import numpy as np
import pytest

import kaprs
from graph_files import folder_of, one, ties
from samples import write

pytestmark = pytest.mark.filterwarnings("error")

HEAD = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'


def read(folder, text, **options):
    return kaprs.read(write(folder, text, "all.net"), **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEAD + "*Edgeslist\n1 2 3\n2\n", "a-b a-c"),
        (HEAD + "*Arcslist\n1 2 -3\n*Edgeslist\n", "a>b a>c"),
        (HEAD + "*Arcs\n1 2 2.5\n*Edges\n2 3\n", "a>b:2.5 b>c c>b"),
        (HEAD + "*Edges\n1 2\n*Arcs\n", "a-b"),
        (HEAD + "*arcs 2\n1 2 -1 c Blue w 3\n1 3 c Red\n", "a>b:-1 a>c"),
        (HEAD + '*Edges :1 "likes"\n1 2\n*Edges :2 "helps"\n2 3\n', "a-b b-c"),
        (HEAD + "*Edges\n1: 1 2\n2: 2 3 4\n", "a-b b-c:4"),
        (HEAD + "*Matrix\n0 0.5\n0 0 0 2 0\n0 0\n", "a>b:0.5 b>c:2"),
        (HEAD + '*Edges\n"a" c 2\n', "a-c:2"),
        ("%note\n\n*Network x\n" + HEAD + "% 1 3\n*Edges % why\n\n1\t2 % so\n", "a-b"),
        ("% long\n" * 900 + HEAD + "*Edges\n1 2\n", "a-b"),
        ('*Vertices 3\n3 "c [1] %d" 0.1 0.2 0.5 box ic Red\n*Edges\n1 3\n', "1-c [1] %d"),
        ('*Vertices 2\n1 O\'Neil\n2 "5"x"\n*Edges\n1 2\n', "5\"x-O'Neil"),
        ("*Vertices 2\n0 a\n1 b\n*Edges\n0 1\n", "a-b"),
        ("*Vertices 3 1\n*Matrix\n0 2\n", "1-3:2"),
        ("*Vertices 3 1\n*Edges\n1 2\n", "1-2"),
        ("*Vertices 3\n", ""),
    ],
)
def test_one_network(tmp_path, text, expected):
    assert one(tmp_path, "net", text) == expected


def test_an_edge_among_arcs_keeps_its_weight_when_undirected(tmp_path):
    text = HEAD + "*Arcs\n1 2 2\n*Edges\n2 3 5\n"
    assert one(tmp_path, "net", text, directed=False) == "a-b:2 b-c:5"


def test_what_other_programs_write(tmp_path):
    graph = nx.DiGraph([("a b", "c", {"weight": 2, "cost": "7"})])
    nx.write_pajek(graph, tmp_path / "wave1.net")
    assert ties(kaprs.read(tmp_path, weight="cost")) == ["a b>c:7"]
    other = igraph.Graph(
        [(1, 0)], directed=True, vertex_attrs=dict.fromkeys(["id", "name"], ("c", "a b"))
    )
    other.write_pajek(str(tmp_path / "wave2.net"))
    write(tmp_path, "*Vertices 2\n1\n2\n", "classes.clu")
    assert ties(kaprs.read(tmp_path)) == ["a b>c:2", "a b>c"]


@pytest.mark.parametrize("label", ["x[1]", "%z", "[2-3]", "[", "a%", '"q', "[]", "a [1] %b", "#"])
def test_networkx_quotes_only_what_holds_a_space(tmp_path, label):
    graph = nx.Graph([("!", label, {"weight": 2, "note": label})])
    nx.set_node_attributes(graph, label, "tag")
    nx.write_pajek(graph, tmp_path / "wave1.net")
    graphs = kaprs.read(tmp_path)
    assert ties(graphs) == [f"!-{label}:2"]
    assert graphs.node_attributes["tag"].tolist() == [label] * 2


def test_marks_and_comments_under_the_headings_that_networkx_uses(tmp_path):
    text = "*vertices 3\n1 a 0 0 0 box [1-3]\n2 b 0 0 box % so\n3 c[2]\n*edges\n"
    text += "1 2 1 c Red [1,3]\n1 3 2 [1-3] % so\n"
    assert ties(read(tmp_path, text)) == ["a-b", "a-c:2", "a-b"]


def test_vertices_of_one_label_stay_apart(tmp_path):
    graphs = kaprs.read(folder_of(tmp_path, "net", HEAD.replace('c"', 'a"') + "*Edges\n1 3\n"))
    assert ties(graphs) == ["1-3"]
    assert graphs.node_attributes["label"].tolist() == ["a", "b", "a"]


@pytest.mark.parametrize(
    ("lines", "times", "expected"),
    [
        ("1 2 [1-2]\n2 3 2 [2,4]", [1, 2, 3, 4], ["a-b", "a-b b-c:2", "", "b-c:2"]),
        (
            "1 2 1 [*-1, 3 - *]\n2 3\n1 3 [4]",
            [1, 2, 3, 4],
            ["a-b b-c", "b-c", "a-b b-c", "a-b a-c b-c"],
        ),
        ("1 2 [1990]\n2 3 [1995]\n1 2 [2000]", [1990, 1995, 2000], ["a-b", "b-c", "a-b"]),
        ("1 2 3 [1] c Red\n1 2 5 [2]", [1, 2], ["a-b:3", "a-b:5"]),
    ],
)
def test_time_marks(tmp_path, lines, times, expected):
    graphs = read(tmp_path, f"{HEAD}*Edges\n{lines}\n")
    assert (graphs.times.tolist(), ties(graphs)) == (times, expected)


def test_empty_time_marks_are_at_no_time(tmp_path):
    text = '*Vertices 4\n1 "a" [1-2]\n2 "b"\n3 "c"\n4 "d" []\n*Edges\n1 2\n2 3 1 [ ]\n3 4\n'
    graphs = read(tmp_path, text)
    assert (ties(graphs), graphs.n_nodes) == (["a-b", "a-b"], 4)


def test_a_tie_counts_once_in_a_longer_snapshot(tmp_path):
    text = HEAD + "*Edges\n1 2 3 [0,1,2]\n2 3 1 [3-4]\n"
    assert ties(read(tmp_path, text, every=2)) == ["a-b:3", "a-b:3 b-c", "b-c"]
    assert ties(read(tmp_path, text, every=2, weight="count")) == ["a-b:2", "a-b b-c", "b-c"]
    assert ties(read(tmp_path, text, start=2, end=4, weight=None)) == ["a-b", "b-c"]


@pytest.mark.parametrize("seed", range(10))
def test_time_marks_against_a_table_of_who_is_present(tmp_path, seed):
    def marks(present):
        runs = [list(run) for on, run in itertools.groupby(range(9), present.__getitem__) if on]
        spelled = [f"{run[0] or '*'}-{'*' if run[-1] == 8 else run[-1]}" for run in runs]
        return f"[{','.join(spelled)}]"

    rng, pairs = np.random.default_rng(seed), list(itertools.permutations(range(5), 2))
    nodes, arcs = rng.random((5, 9)) < 0.7, rng.random((len(pairs), 9)) < 0.5
    nodes[:, 4] = arcs[:, 4] = True
    lines = ["*Vertices 7", *(f"{at + 1} {at + 1} {marks(row)}" for at, row in enumerate(nodes))]
    lines += ["*Arcs", "6 7 [0-8]"]
    expected = np.zeros((9, 7, 7))
    expected[:, 5, 6] = 1
    for (u, v), row in zip(pairs, arcs, strict=True):
        lines.append(f"{u + 1} {v + 1} 1 {marks(row)}")
        expected[:, u, v] = row & nodes[u] & nodes[v]
    assert np.array_equal(read(tmp_path, "\n".join(lines)).to_numpy(), expected)


def test_time_events(tmp_path):
    events = (
        'TI 1;AV 1 "a";AV 2 "b";AV 3 "c";AE 1 2 1;AE 2 3 4;TE 1;HV 3;TI 3;SV 3;CE 2 3 6;HE 2 1;'
        "TI 4;SE 1 2;DV 3;TI 5;AV 3;AE 1 3 1;TE 5;DE 1 2"
    )
    graphs = read(tmp_path, "*Vertices 3\n*Events\n" + events.replace(";", "\n"))
    assert ties(graphs) == ["a-b b-c:4", "a-b", "b-c:6", "a-b", "a-b a-c"]


PROJECT = (
    f"*Network year 2001\n{HEAD}*Edges\n1 2\n\n*Network year 2002\n"
    '*Vertices 2\n1 "c"\n2 "b"\n*Edges\n1 2\n'
    "*Partition team.clu\n*Vertices 3\n1\n1\n2\n*Vector age\n*Vertices 3\n1.5\n2\n3\n"
    "*Cluster some\n1\n2\n*Permutation order\n*Vertices 3\n3\n2\n1\n"
)


def test_a_project(tmp_path):
    graphs = read(tmp_path, PROJECT)
    assert (graphs.times.tolist(), ties(graphs)) == ([2001, 2002], ["a-b", "b-c"])
    assert graphs.node_attributes.loc["c"].to_dict() == {"team": 2, "age": 3}
    timed = f"*Network all\n{HEAD}*Edges\n1 3 [1-3]\n"
    assert ties(read(tmp_path, PROJECT + timed)) == ["a-c"] * 3
    twice = timed + timed.replace("all", "other").replace("1-3", "1-2")
    with pytest.raises(ValueError, match="`variable` among 'all', 'other'"):
        read(tmp_path, twice)
    assert len(read(tmp_path, twice, variable="other")) == 2


def test_relations_are_snapshots_unless_there_are_times(tmp_path):
    text = HEAD + '*Arcs :1 "week 1"\n1 2\n*Arcs :2 "week 2"\n*Arcs :3 "week 3"\n2 3\n'
    assert ties(read(tmp_path, text)) == ["a>b", "", "b>c"]
    text = HEAD + '*Arcs :1 "likes"\n*Arcs :2 "helps"\n*Arcs\n1: 1 2 1 [1-2]\n2: 2 3 1 [1-2]\n'
    assert ties(read(tmp_path, text)) == ["a>b b>c"] * 2
    assert ties(read(tmp_path, text, variable="helps")) == ["b>c"] * 2


def test_times_in_one_of_several_files_are_ignored_with_a_note(tmp_path):
    graphs = kaprs.read(folder_of(tmp_path, "net", *[HEAD + "*Edges\n1 2 [1]\n2 3 [2]\n"] * 2))
    assert ties(graphs) == ["a-b b-c"] * 2
    assert "Times within the files are ignored" in repr(graphs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "*Edges\n1 2\n", "one graph"),
        (HEAD + "*Edges\n1 2\n1 4\n", "line 7: '4' is none of the 3 vertices"),
        (HEAD + "*Edges\n1\n", "line 6: a line needs two vertices"),
        (HEAD + "*Edges\n1 2 1 [3-1]\n", "ends before it starts"),
        (HEAD + "*Edges\n1 2 1 [1-\n", "never closed"),
        (HEAD + "*Edges\n1 2 1,5 [1]\n", "'1,5', not a finite number"),
        (HEAD + "*Matrix\n0 1 0\n0 0\n", "ends after 5 of 9"),
        (HEAD + "*Edg", "no section"),
        (HEAD[:-6], "cut short"),
        ("*Vertices 999999999999\n", "limit"),
        (HEAD + "*Edges\n1 2 [1-99999999]\n1 3 [x]", "not like"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"all.net: .*{message}"):
        read(tmp_path, text)
