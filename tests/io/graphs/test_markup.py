"""GEXF and GraphML, and whether nodes go by id or by label."""

import networkx as nx
import numpy as np
import pytest

import kaprs
from graph_files import edge, folder_of, gexf, one, ties
from samples import write

pytestmark = pytest.mark.filterwarnings("error")

INTEGER, DATES = 'timeformat="integer"', 'timeformat="date"'
WEIGHT = '<attributes class="edge" mode="dynamic"><attribute id="w" title="Weight"/></attributes>'


def read(folder, text, **options):
    return kaprs.read(write(folder, text, "all.xml"), **options)


def values(*stated):
    return f"<attvalues>{''.join(f'<attvalue {each}/>' for each in stated)}</attvalues>"


@pytest.mark.parametrize(
    ("attributes", "inside", "present"),
    [
        ('start="2" end="3"', "", "0110"),
        ('start="2" endopen="3"', "", "0100"),
        ('startopen="2"', "", "0011"),
        ('end="2"', "", "1100"),
        ("", "", "1111"),
        ('timestamp="3"', "", "0010"),
        ('timestamps="&lt;[1, 4]&gt;"', "", "1001"),
        ('intervals="&lt;[-Infinity, 1]; [3.0, 4.0)&gt;"', "", "1010"),
        ("", '<spells><spell end="1"/><spell start="3" end="3"/></spells>', "1010"),
        ("", '<spells><spell timestamp="2"/><spell timestamp="4"/></spells>', "0101"),
        ("", '<slices><slice start="2" end="3"/></slices>', "0110"),
    ],
)
def test_each_way_to_state_times(tmp_path, attributes, inside, present):
    edges = edge("ab", attributes, inside) + edge("bc", 'start="1" end="4"')
    graphs = read(tmp_path, gexf(edges, graph=INTEGER))
    assert graphs.times.tolist() == [1, 2, 3, 4]
    assert graphs.to_numpy()[:, 0, 1].tolist() == list(map(int, present))


def test_an_end_is_included_for_any_kind_of_time(tmp_path):
    days = gexf(edge("ab", 'start="2020-01-31" end="2020-02-01"'), graph=DATES)
    assert [len(read(tmp_path, days, every=every)) for every in ("1mo", "1d", "6h")] == [2, 2, 8]
    fractions = gexf(edge("ab", 'start="0.1" end="0.3"') + edge("bc", 'start="0.3" endopen="0.5"'))
    assert ties(read(tmp_path, fractions, every=0.1)) == ["a-b", "a-b", "a-b b-c", "b-c"]
    clock = gexf(edge("ab", 'start="2020-01-01T23:30:00-01:00" end="2020-01-02T02:00:00Z"'))
    assert read(tmp_path, clock, every="1h").times.astype(str)[-1] == "2020-01-02T02:00:00"
    years = gexf(edge("ab", 'start="2001.0" end="2003.0"'))
    assert len(read(tmp_path, years)) == len(read(tmp_path, years, every="1y")) == 3


def test_without_every_each_timestamp_is_a_snapshot(tmp_path):
    edges = edge("ab", 'timestamp="2000"') + edge("bc", 'timestamps="[2000, 2005, 2010]"')
    assert ties(read(tmp_path, gexf(edges))) == ["a-b b-c", "b-c", "b-c"]


def test_a_tie_needs_both_its_nodes(tmp_path):
    nodes = '<node id="a" start="1" end="4"/><node id="b" start="2"/><node id="c" end="3"/>'
    assert ties(read(tmp_path, gexf(edge("ab") + edge("ac"), nodes))) == [
        *("a-c", "a-b a-c", "a-b a-c", "a-b")
    ]


def test_weights_that_change(tmp_path):
    touching = values('for="w" value="2" start="1" end="2"', 'for="w" value="6" start="2" end="3"')
    edges = edge("ab", "", touching)
    edges += edge("bc", 'start="1" end="4" weight="9"', values('for="w" value="5" timestamp="2"'))
    text = gexf(edges, declared=WEIGHT)
    assert ties(read(tmp_path, text)) == ["a-b:2 b-c:9", "a-b:6 b-c:5", "a-b:6 b-c:9", "b-c:9"]
    assert ties(read(tmp_path, text, every=2, start=1)) == ["a-b:4 b-c:5", "a-b:6 b-c:9"]
    assert ties(read(tmp_path, text, weight=None))[2:] == ["a-b b-c", "b-c"]


def test_what_networkx_writes(tmp_path):
    graph = nx.DiGraph([(1, 2, {"spells": [(1, 1), (3, 3)], "weight": 2.0})], mode="dynamic")
    graph.add_edge(2, 10, start=2, end=3)
    graph.add_node(5, team="red", age=3)
    nx.write_gexf(graph, path := tmp_path / "a.gexf.gz")
    graphs = kaprs.read(path)
    assert ties(graphs) == ["1>2:2", "2>10", "1>2:2 2>10"]
    assert graphs.nodes.tolist() == [1, 2, 5, 10]
    assert graphs.node_attributes.loc[5, ["team", "age"]].tolist() == ["red", 3]


def test_directions_may_be_mixed(tmp_path):
    edges = edge("ab") + edge("bc", 'type="undirected"') + edge("ac", 'type="mutual"')
    text = gexf(edges, graph='defaultedgetype="directed"')
    assert one(tmp_path, "gexf", text) == "a>b a>c b>c c>a c>b"


def slices(folder, *graphs):
    pairs = zip(["ab", "bc", "ac"], graphs, strict=True)
    return folder_of(folder, "gexf", *(gexf(edge(x), graph=f'mode="slice" {y}') for x, y in pairs))


@pytest.mark.parametrize("bound", ["timestamp", 'end="" start'])
@pytest.mark.parametrize("times", [("30", "4", "10"), ("2024-03-01", "2023-12-31", "2024-01-15")])
def test_slices_are_ordered_and_labelled_by_their_own_times(tmp_path, bound, times):
    graphs = kaprs.read(slices(tmp_path, *(f'{bound}="{time}"' for time in times)))
    assert ties(graphs) == ["b-c", "a-c", "a-b"]
    assert list(map(str, graphs.times)) == [*times[1:], times[0]]
    assert ties(kaprs.read(tmp_path, start=times[2])) == ["a-c", "a-b"]


@pytest.mark.parametrize("last", ["", 'timestamp="9"', 'timestamp="2024-01-01"'])
def test_slices_whose_times_give_no_order_go_by_their_names(tmp_path, last):
    with pytest.warns(kaprs.KaprsWarning, match="times that the files state are ignored"):
        graphs = kaprs.read(slices(tmp_path, 'timestamp="9"', 'timestamp="8"', last))
    assert graphs.times.tolist() == [1, 2, 3]


def test_slices_of_different_zones_are_ordered_in_utc(tmp_path):
    zones = ["America/Lima", "Asia/Tokyo", "UTC"]
    slices(tmp_path, *(f'timestamp="2024-01-01T12:00:00" timezone="{zone}"' for zone in zones))
    assert [time.hour for time in kaprs.read(tmp_path).times.tolist()] == [3, 12, 17]


@pytest.mark.parametrize(("timezone", "first"), [(None, "2024-01-02"), ("UTC", "2024-01-01")])
def test_the_zone_of_the_graph(tmp_path, timezone, first):
    stamps = {"ab": "2024-01-02T08:00:00", "bc": "2024-01-01T23:00:00Z", "ac": "2024-01-03T01:00"}
    edges = "".join(edge(ends, f'timestamp="{stamp}"') for ends, stamp in stamps.items())
    text = gexf(edges, graph='timeformat="dateTime" timezone="Asia/Tokyo"')
    graphs = read(tmp_path, text, every="1d", timezone=timezone)
    assert (str(graphs.times[0]), ties(graphs)) == (first, ["a-b b-c", "a-c"])
    with pytest.warns(kaprs.KaprsWarning, match="'Atlantis' is not known"):
        read(tmp_path, text.replace("Asia/Tokyo", "Atlantis"), every="1d", timezone="UTC")


def labelled(*labels, ids="0123"):
    nodes = "".join(f'<node id="{i}" label="{x}"/>' for i, x in zip(ids, labels, strict=False))
    return gexf(edge(ids), nodes, graph="")


def test_ids_stand_unless_their_labels_differ(tmp_path):
    folder = folder_of(tmp_path, "gexf", labelled(*"abc"), labelled(*"abc"))
    assert ties(kaprs.read(folder)) == ["0-1", "0-1"]
    assert ties(kaprs.read(folder, node_key="label")) == ["a-b", "a-b"]
    for later, expected in ("cab", "a-c"), ("adc", "a-d"):
        folder_of(folder, "gexf", labelled(*"abc"), labelled(*later))
        assert ties(kaprs.read(folder)) == ["a-b", expected]
        assert ties(kaprs.read(folder, node_key="id")) == ["0-1", "0-1"]


def test_a_respelled_label_is_a_warning(tmp_path):
    folder_of(tmp_path, "gexf", labelled(*"abc", ids="xyz"), labelled(*"aBc", ids="xyz"))
    with pytest.warns(kaprs.KaprsWarning, match="'y' has different labels.*`node_key"):
        assert ties(kaprs.read(tmp_path)) == ["x-y", "x-y"]


@pytest.mark.parametrize(
    ("ids", "later"),
    [
        (["ann", "bob", "cy"], ["A. Lee", "Robert", "Cyrus"]),
        (["E104", "E377", "E590"], ["A. Lee", "Robert", "Cyrus"]),
        (["4711", "815", "42"], ["A. Lee", "Robert", "Cyrus"]),
        (["0", "1", "2"], ["LEE, ANN", "bob", "Cý"]),
        (["ann", "bob", "cy", "dee", "eve"], ["Ann Lee", "Bob", "Cy", "Eve", "Eve B."]),
    ],
)
def test_stable_ids_stand_however_the_labels_are_spelled(tmp_path, ids, later):
    first = labelled("Ann Lee", "Bob", "Cy", "Dee", "Eve", ids=ids)
    folder_of(tmp_path, "gexf", first, labelled(*later, ids=ids))
    with pytest.warns(kaprs.KaprsWarning, match="different labels"):
        assert set(map(str, kaprs.read(tmp_path).nodes.tolist())) == set(ids)


def test_ids_of_any_form_give_way_if_most_labels_move(tmp_path):
    folder_of(tmp_path, "gexf", labelled(*"abc", ids="xyz"), labelled(*"cab", ids="xyz"))
    assert ties(kaprs.read(tmp_path)) == ["a-b", "a-c"]


def test_moving_ids_with_repeated_labels_are_refused(tmp_path):
    folder_of(tmp_path, "gexf", labelled(*"abcd"), labelled(*"bcad"), labelled(*"aacd"))
    with pytest.raises(ValueError, match="`node_key"):
        kaprs.read(tmp_path)


def graphml(keys, *graphs):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}{"".join(graphs)}</graphml>'
    )


@pytest.mark.parametrize("owner", ['for="edge"', 'for="all"', ""])
@pytest.mark.parametrize(("name", "weight"), [("weight", "auto"), ("Weight", "auto"), ("km", "km")])
def test_default_weights(tmp_path, owner, name, weight):
    keys = f'<key id="d" {owner} attr.name="{name}" attr.type="double"><default>2.5</default></key>'
    edges = edge("ab") + edge("bc", "", '<data key="d">4</data>')
    text = graphml(keys, f'<graph edgedefault="undirected">{edges}</graph>')
    assert one(tmp_path, "graphml", text, weight=weight) == "a-b:2.5 b-c:4"
    declared = f'<attribute id="0" title="{name}" type="float"><default>2.5</default></attribute>'
    edges = edge("ab") + edge("bc", "", values('for="0" value="4"'))
    text = gexf(edges, graph="", declared=f'<attributes class="edge">{declared}</attributes>')
    assert one(tmp_path, "graphml", text, weight=weight) == "a-b:2.5 b-c:4"


def test_nested_graphs_defaults_of_nodes_and_captions(tmp_path):
    keys = '<key id="t" for="node" attr.name="team"><default>red</default></key><key id="g"/>'
    drawn = '<data key="g"><y:Shape xmlns:y="y"><y:NodeLabel>{}</y:NodeLabel></y:Shape></data>'
    nodes = "".join(f'<node id="n{at}">{drawn.format(x)}</node>' for at, x in enumerate("ab"))
    inner = f'<graph edgedefault="undirected">{nodes}{edge(["n0", "n1"])}</graph>'
    outer = f'<node id="n2">{drawn.format("c")}<data key="t">blue</data>{inner}</node>'
    text = graphml(keys, f'<graph edgedefault="directed">{outer}{edge(["n2", "n0"])}</graph>')
    graphs = kaprs.read(folder_of(tmp_path, "graphml", text))
    assert ties(graphs) == ["a>b b>a c>a"]
    assert graphs.node_attributes["team"].tolist() == ["red", "red", "blue"]


def test_several_graphs_in_one_document(tmp_path):
    waves = [f'<graph id="t{at}">{edge(ends)}</graph>' for at, ends in enumerate(["ab", "bc"], 4)]
    graphs = read(tmp_path, graphml("", *waves))
    assert (graphs.times.tolist(), ties(graphs)) == ([4, 5], ["a-b", "b-c"])


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_against_the_readers_of_networkx(tmp_path, suffix, kind):
    rng, paths = np.random.default_rng(0), [tmp_path / f"{at}.{suffix}" for at in range(3)]
    for path in paths:
        graph = kind()
        for u, v, weight in rng.integers(1, 9, (30, 3)).tolist():
            graph.add_edge(f"é<{u}", f"é<{v}", **{"weight": weight / 2} if weight > 2 else {})
        getattr(nx, f"write_{suffix}")(graph, path)
    twin = kaprs.GraphSequence([getattr(nx, f"read_{suffix}")(path) for path in paths])
    assert ties(kaprs.read(tmp_path)) == ties(twin)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gexf(edge("ab")), "one graph"),
        (gexf(edge("ab", 'start="3" end="1"')), "ends at '1', before its start"),
        (gexf(edge("ab", 'start="soon"')), "'soon'"),
        (gexf(edge("ab", 'start="1" weight="x"')), "'x', not a finite number"),
        (gexf('<edge id="7" source="a"/>'), "<edge> with the id '7' has no target"),
        (gexf(edge("ab", 'start="1"'))[:-9], "not valid gexf"),
        (graphml("", "<graph><hyperedge/></graph>"), "hyperedges"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"all.xml: .*{message}"):
        read(tmp_path, text)
