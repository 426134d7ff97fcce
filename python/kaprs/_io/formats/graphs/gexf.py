"""GEXF 1.1 to 1.3, as Gephi writes it. networkx reads only some of its ways to state times."""

from typing import Any
from xml.etree.ElementTree import Element

from kaprs._convert.options import Options
from kaprs._convert.time.times import as_number
from kaprs._io.formats.graphs.gexf_times import Clock
from kaprs._io.formats.graphs.markup import required, root_of, typed, weight_key
from kaprs._io.formats.graphs.network import Network
from kaprs._io.streams import File


def networks(file: File, options: Options) -> list[Network]:
    """The document's graph."""
    graph = root_of("gexf", file, options).find("graph")
    if graph is None:
        raise ValueError("this is not valid gexf (it has no <graph>)")
    network = Network(directed=graph.get("defaultedgetype") in ("directed", "mutual"))
    clock = Clock(graph, options)
    network.lifetimes.dated, network.lifetimes.grain = clock.dated, clock.grain
    network.timezone = clock.timezone
    network.lifetimes.scope = clock.spells(graph)
    _add_nodes(network, graph, clock)
    _add_edges(network, graph, clock, options)
    return [network]


def _declared(graph: Element, owner: str) -> dict[str, Element]:
    groups = [each for each in graph.findall("attributes") if each.get("class", "node") == owner]
    return {required(each, "id"): each for group in groups for each in group.findall("attribute")}


def _default(attribute: Element) -> Any:
    return typed(attribute.findtext("default", "").strip(), attribute.get("type"))


def _values(element: Element) -> list[tuple[str, Element]]:
    """GEXF 1.0 refers to an attribute by `id`, and later versions by `for`."""
    found = [value for group in element.findall("attvalues") for value in group]
    return [(value.get("for") or value.get("id", ""), value) for value in found]


def _add_nodes(network: Network, graph: Element, clock: Clock) -> None:
    declared = _declared(graph, "node")
    titles = {key: each.get("title") or key for key, each in declared.items()}
    defaults = {titles[key]: _default(each) for key, each in declared.items()}
    defaults = {title: value for title, value in defaults.items() if value is not None}
    for node in graph.iter("node"):
        row = network.rows[at := network.node(required(node, "id"))]
        row.update(defaults)
        for key, value in _values(node):
            kind = declared[key].get("type") if key in declared else None
            row[titles.get(key, key)] = typed(value.get("value"), kind)
        if node.get("label"):
            row["label"] = node.get("label")
        if spells := clock.spells(node):
            network.lifetimes.nodes.setdefault(at, []).extend(spells)


def _add_edges(network: Network, graph: Element, clock: Clock, options: Options) -> None:
    declared, lifetimes = _declared(graph, "edge"), network.lifetimes
    titles = {key: each.get("title") or key for key, each in declared.items()}
    weight = weight_key(titles, options) or weight_key({"weight": "weight"}, options)
    usual = _default(declared[weight]) if weight in declared else None
    built_in = weight is not None and "weight" in (weight, titles.get(weight, "").casefold())
    for edge in graph.iter("edge"):
        value, varying = edge.get("weight", usual) if built_in else usual, []
        for key, stated in _values(edge):
            if key != weight and not (built_in and key == "weight"):
                continue
            if spells := clock.spells(stated):
                varying += [(spell, required(stated, "value")) for spell in spells]
            elif not built_in or as_number(edge.get("weight", "1")) == 1:
                value = stated.get("value")
        ends = network.node(required(edge, "source")), network.node(required(edge, "target"))
        kind, spells = edge.get("type", graph.get("defaultedgetype")), clock.spells(edge)
        for source, target in (ends, ends[::-1]) if kind == "mutual" else (ends,):
            arc = kind == "directed" or (kind == "mutual" and network.directed)
            tie = network.tie(source, target, arc, value)
            if spells:
                lifetimes.ties[tie] = spells
            if varying:
                lifetimes.values[tie] = varying
            if not arc:
                break
