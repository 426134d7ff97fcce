"""Whether nodes that have both an id and a name are matched by the one or by the other.

Many programs number the nodes of each graph afresh, and many graphs have labels that are classes.
Only all snapshots together show which is the case, and all must be matched in the same way.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from kaprs._base.warnings import warn
from kaprs._base.wording import quoted
from kaprs._convert.objects.libraries import Snapshot


def matched(
    items: Iterable[Any], notes: list[str], in_files: bool = False, key: str | None = None
) -> Iterator[Any]:
    """The snapshots, labelled by their names where these identify the nodes, or as `key` says."""
    held: list[Any] = []
    for item in items:
        if held or (isinstance(item, Snapshot) and item.names is not None):
            held.append(item)
        else:
            yield item
    snapshots = [item for item in held if isinstance(item, Snapshot) and item.names is not None]
    if key == "label" and not snapshots:
        raise ValueError('the nodes have no labels beside their ids, for `node_key="label"` to use')
    if snapshots and (key == "label" if key else _by_name(snapshots, notes, in_files)):
        for snapshot in snapshots:
            pairs = zip(snapshot.labels, snapshot.names or [], strict=True)
            snapshot.labels = [label if name is None else name for label, name in pairs]
            snapshot.named = True
            known = snapshot.attributes.items()
            snapshot.attributes = {name: x for name, x in known if x is not snapshot.names}
    for snapshot in snapshots:
        snapshot.names = None
    yield from held


def _by_name(snapshots: list[Snapshot], notes: list[str], in_files: bool) -> bool:
    flaw = next(filter(None, (_flaw(snapshot.names or []) for snapshot in snapshots)), None)
    if flaw is None and all(snapshot.numbered for snapshot in snapshots):
        return True
    pairs = {pair for each in snapshots for pair in _distinctive(each)}
    n_ids, n_names = (Counter(pair[side] for pair in pairs) for side in (0, 1))
    renamed = sorted((key for key, count in n_ids.items() if count > 1), key=str)
    moved = sorted((name for name, count in n_names.items() if count > 1), key=str)
    by_id = ' `node_key="id"` matches them by id.' * in_files
    by_label = ' `node_key="label"` matches them by label.' * in_files
    if flaw is not None:
        if in_files and 2 * len(moved) > len(n_names) and renamed:
            raise ValueError(
                f"{quoted(moved[0])} has different ids in different files, but {flaw}: "
                'give `node_key="id"`, or `node_key="label"` to merge nodes of one label'
            )
        if any(snapshot.numbered for snapshot in snapshots):
            notes.append(f"Nodes are matched by {'id' if in_files else 'position'}: {flaw}.")
        return False
    no_id_recurs = len(n_ids) == sum(len(snapshot.labels) for snapshot in snapshots)
    # A label that is only respelled is no sign that its id has passed to another node.
    spellings = Counter(key for key, _ in {(key, _letters(name)) for key, name in pairs})
    replaced = sum(count > 1 for count in spellings.values())
    serial = all(_is_counted(each, prefixed=True) for each in snapshots)
    numbers = serial or all(str(key).isdecimal() for key in n_ids)
    shuffled = moved and renamed and (numbers or 2 * len(moved) > len(n_names))
    counting = replaced and all(map(_is_counted, snapshots))
    if counting or shuffled or (moved and no_id_recurs) or (serial and 2 * replaced > len(n_ids)):
        notes.append("Nodes are matched by label, because their ids differ between files." + by_id)
        return True
    if renamed:
        warn(
            f"the node {quoted(renamed[0])} has different labels in different files, and is "
            'taken as one node: if it is not, give `node_key="label"`'
        )
    elif moved:
        notes.append(f"Nodes with different ids are labelled {quoted(moved[0])}." + by_label)
    return False


def _letters(name: Any) -> tuple[str, ...]:
    """The words of a label in order of the alphabet, without case, accents or punctuation."""
    parts = unicodedata.normalize("NFKD", str(name)).casefold()
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return tuple(sorted(re.findall(r"[^\W_]+", bare))) or (str(name),)


def _is_counted(snapshot: Snapshot, prefixed: bool = False) -> bool:
    """Whether the ids are only 0, 1, 2 or 1, 2, 3, which say nothing of who a node is."""
    ids, size = set(map(str, snapshot.labels)), len(snapshot.labels)
    if prefixed:  # As in v1, v2, v3.
        ids = {re.sub(r"^\D+", "", key) for key in ids}
    return any(ids == set(map(str, range(low, low + size))) for low in (0, 1))


def _flaw(names: list[Any]) -> str | None:
    """Why these names cannot tell the nodes of one snapshot apart."""
    counts = Counter(names)
    if None in counts:
        return "some nodes have no label"
    if len(counts) < len(names):
        return f"several nodes are labelled {quoted(counts.most_common(1)[0][0])}"
    return None


def _distinctive(snapshot: Snapshot) -> list[tuple[Any, Any]]:
    """The ids and names of the nodes whose name is theirs alone, unless names are classes."""
    counts = Counter(names := snapshot.names or [])
    pairs = zip(snapshot.labels, names, strict=True)
    found = [(key, name) for key, name in pairs if name is not None and counts[name] == 1]
    return found if 2 * len(found) > len(names) else []
