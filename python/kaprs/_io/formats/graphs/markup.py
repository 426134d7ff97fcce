"""What GraphML and GEXF share: XML, and attributes that are declared with a type."""

import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

from kaprs import _core
from kaprs._base.wording import quoted
from kaprs._convert.objects.libraries import weight_attribute
from kaprs._convert.options import Options
from kaprs._io.streams import File, blaming

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long", "short", "byte", "biginteger"), int),
    **dict.fromkeys(("float", "double", "bigdecimal"), float),
    "boolean": lambda text: _TRUTHS[text.strip().lower()],
}


def blocks_of(file: File, options: Options) -> Iterator[str]:
    """The decoded text, without its declaration, which would now mislead a parser."""
    declared = re.match(r"(?i)\s*<\?xml[^>]*encoding=[\"']((?!utf)[-\w]+)", file.opening)
    blocks = file.blocks(options.encoding or (declared[1] if declared else None))
    yield re.sub(r"^\s*<\?xml[^>]*>", "", next(blocks, ""))
    yield from blocks


def root_of(name: str, file: File, options: Options) -> ElementTree.Element:
    """The document without its namespaces, of which every version and writer has its own."""
    text = "".join(blocks_of(file, options))
    _core.require_memory(12.0 * len(text), "the graph file")
    with blaming(f"this is not valid {name}", ElementTree.ParseError):
        root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def required(element: ElementTree.Element, name: str) -> str:
    """An attribute that the element must have."""
    if (value := element.get(name)) is None:
        shown = f" with the id {quoted(element.get('id'))}" * ("id" in element.attrib)
        raise ValueError(f"the <{element.tag}>{shown} has no {name}")
    return value


def typed(text: str | None, kind: str | None) -> Any:
    """A value of its declared type. One that is not stays text, as only weights must be right."""
    try:
        return _TYPES[kind or ""](text or "")
    except (KeyError, ValueError):
        return text or None


def weight_key(titles: dict[str, str], options: Options) -> str | None:
    """The id of the attribute that holds the weights, given the title of each id."""
    wanted = weight_attribute(None if options.weight is None else str(options.weight))
    found = [key for key, title in titles.items() if title == wanted]
    found += [key for key, title in titles.items() if title.casefold() == wanted.casefold()]
    return found[0] if found else wanted if wanted in titles else None
