"""The networks of one graph file, as a sequence or as one snapshot."""

from dataclasses import replace
from typing import Any

import numpy as np

from kaprs import _core
from kaprs._base.wording import counted, listed, quoted
from kaprs._convert import attributes
from kaprs._convert.labels import label_array
from kaprs._convert.objects import identity
from kaprs._convert.objects.libraries import Snapshot
from kaprs._convert.objects.snapshots import matrix_notes
from kaprs._convert.options import CLOCK, GRAPHS, PERIOD, Options
from kaprs._convert.storage import Contents
from kaprs._convert.tables.nodes import united
from kaprs._convert.time import lifetimes
from kaprs._convert.time.bounds import within
from kaprs._io import collecting, ordering
from kaprs._io.formats.graphs.network import Network


def sequence_of(networks: list[Network], options: Options) -> Contents | None:
    """From the times in a network, from several networks, or from relations. Else None."""
    networks, notes = _chosen(networks, options), []
    timed = [network for network in networks if network.timed]
    if len(timed) > 1:
        raise ValueError(f"several networks have times: {_choice(timed)}")
    if timed:
        if others := [network.title for network in networks if network is not timed[0]]:
            notes.append(f"Skipped {listed(others)}, without times; `variable` chooses a network.")
        parts = _in_time(timed[0], options)
        parts.notes += notes + _merging(timed[0])
        return parts
    kind = "network"
    if len(networks) == 1:
        networks, kind = [*map(networks[0].relation, networks[0].relations)], "relation"
    if len(networks) < 2:
        return None
    options.allow(GRAPHS | PERIOD | {"labelled", "dayfirst"}, f"a file with a {kind} for each time")
    titles = [network.title for network in networks]
    order, times = range(len(titles)), None
    if len(set(titles)) == len(titles):
        order, times = ordering.ordered(titles, options, given_order=True)
        times = label_array([titles[at] for at in order]) if times is None else times
    parts = collecting.sequence_of((networks[at].snapshot(options) for at in order), options)
    shown = f", from {quoted(titles[order[0]])} to {quoted(titles[order[-1]])}" * all(titles)
    parts.times = times
    parts.notes.insert(0, f"Read {counted(len(titles), kind)} as snapshots{shown}.")
    return within(parts, options)


def snapshot_of(networks: list[Network], options: Options, notes: dict[str, None]) -> Snapshot:
    """The file's one graph. What was understood is added to `notes`."""
    network, *others = networks = _chosen(networks, options)
    if others:
        raise ValueError(f"the file holds several networks, not one snapshot: {_choice(networks)}")
    if network.timed:
        notes["Times within the files are ignored: each file is one snapshot."] = None
    notes.update(dict.fromkeys(_merging(network)))
    return network.snapshot(options)


def _chosen(networks: list[Network], options: Options) -> list[Network]:
    """The networks, or else the relations, that `variable` names. A number counts from 1."""
    if (name := options.variable) is None:
        return networks
    found = [network for network in networks if network.title == name]
    found = found or [each.relation(name) for each in networks if name in each.relations]
    found = found or [network for at, network in enumerate(networks, 1) if str(at) == name]
    if not found:
        raise ValueError(f"no network or relation is named {quoted(name)}: {_choice(networks)}")
    return found


def _choice(networks: list[Network]) -> str:
    names = [network.title or str(at) for at, network in enumerate(networks, 1)]
    names += [name for network in networks for name in network.relations]
    return f"choose a `variable` among {listed(dict.fromkeys(names))}"


def _merging(network: Network) -> list[str]:
    note = f"Merged the relations {listed(network.relations)}; `variable` chooses one."
    return [note] * (len(network.relations) > 1)


def _in_time(network: Network, options: Options) -> Contents:
    """A tie counts once in each snapshot that it touches."""
    options.allow(
        GRAPHS | PERIOD | CLOCK - {"time"} | {"every", "pad_to_end"}, "a network with times"
    )
    options = replace(options, timezone=network.timezone or options.timezone)
    pieces = list(network.lifetimes.pieces(network.sources, network.targets))
    if not pieces:
        raise ValueError("the network has no edge at any time")
    spells = [spell for _, spell, _ in pieces]
    rows, snapshots, times, notes = lifetimes.assign(spells, network.lifetimes, options)
    if network.timezone and network.lifetimes.dated:
        notes.append(f"The times are those of the zone {quoted(network.timezone)}.")
    owners = np.array([tie for tie, _, _ in pieces])
    pairs, groups = np.unique(owners[rows] * len(times) + snapshots, return_inverse=True)
    weights = _weights(network, pieces, rows, groups, options)
    nodes = network.nodes(options)
    if options.node_key is None and (nodes.names or nodes.labels) != nodes.labels:
        notes += ['Nodes go by their ids; `node_key="label"` uses labels.'] * (not nodes.numbered)
    [nodes] = map(collecting.as_text, identity.matched([nodes], notes, True, options.node_key))
    labels, (places,) = united([nodes.labels], from_text=True)
    edges, sources, targets = network.edges(pairs // len(times), nodes.directed)
    graphs = _core.Graphs.from_edges(
        len(times),
        len(labels),
        (pairs % len(times))[edges],
        places[sources],
        places[targets],
        None if weights is None else weights[edges],
        nodes.directed,
        _core.Runtime(),
    )
    known: attributes.Attributes = {}
    attributes.record(known, labels[places].tolist(), nodes.attributes)
    n_loops = int(np.count_nonzero(np.equal(network.sources, network.targets)))
    notes.insert(0, f"Read {counted(len(network.sources), 'edge')} with times, ends included.")
    return Contents(graphs, times, labels, None, notes + matrix_notes(n_loops, False), known)


def _weights(
    network: Network, pieces: list[lifetimes.Piece], rows: Any, groups: Any, options: Options
) -> Any:
    """For each group of rows, the mean of the values stated for its time, or else the usual one."""
    stated = np.array([value is not None for _, _, value in pieces])[rows]
    if options.weight == "count":
        return np.bincount(groups, ~stated)
    values = [network.values[tie] if value is None else value for tie, _, value in pieces]
    weights = network.weights([tie for tie, _, _ in pieces], values, options)
    if weights is None:
        if options.weight not in ("auto", None):
            raise ValueError(
                f"no edge has the attribute {quoted(options.weight)} that `weight` names"
            )
        return None
    counting = stated | (np.bincount(groups, stated) == 0)[groups]
    return np.bincount(groups, weights[rows] * counting) / np.bincount(groups, counting)
