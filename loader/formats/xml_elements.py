"""Parse XML into a stream of small elements. Entities and outside files are never loaded."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import pandas as pd

from condtruss.loader.content.limits import MAX_NESTING, line_at
from condtruss.loader.content.parsed import Column, objects, shown
from condtruss.loader.formats.declared import Typing, by_spelling, by_value
from condtruss.runtime.errors import InputError

_CHUNK_BYTES = 2**22
_OWN_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[A-Za-z_][\w.-]*;")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(slots=True)
class Element:
    """Tags are without their namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    children: "list[Element]" = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def descendants(self, tag: str) -> "Iterator[Element]":
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)

    def ancestor(self, tag: str) -> "Element | None":
        element = self.parent
        while element and element.tag != tag:
            element = element.parent
        return element

    def choice(self, attribute: str, meanings: Mapping[str, bool], default: bool) -> bool:
        """The meaning of an attribute that must be one of a few words."""
        word = self.attributes.get(attribute)
        if word is not None and word.strip().lower() not in meanings:
            raise InputError(f"line {self.line} has {attribute}={shown(word)}, not {' or '.join(meanings)}.")
        return default if word is None else meanings[word.strip().lower()]


def elements(content: bytes, root: str, tags: Collection[str]) -> Iterator[Element]:
    """Each element with one of the tags as it closes. It is not kept among its parent's children."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = parser.specified_attributes = True
    text = content.lstrip()
    lines_above = line_at(content, len(content) - len(text)) - 1
    opened: list[Element] = []
    closed: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + lines_above
        element = Element(name.rpartition(":")[2], attributes, line, opened[-1] if opened else None)
        if not opened and element.tag != root:
            raise InputError(f"its root element is {shown(name)}, not {root!r}.")
        if len(opened) == MAX_NESTING:
            raise InputError(f"line {line} is nested more than {MAX_NESTING} deep.")
        opened.append(element)

    def end(name: str) -> None:
        element = opened.pop()
        if element.tag in tags:
            closed.append(element)
        elif element.parent:
            element.parent.children.append(element)

    def refuse_entity(*_: object) -> None:
        line = parser.CurrentLineNumber + lines_above
        raise InputError(f"line {line} declares an XML entity, and those are never loaded.")

    def end_doctype() -> None:
        # Given an outside DTD, expat would drop an entity that it does not know without a word.
        if used := _OWN_ENTITY.search(content):
            raise InputError(
                f"line {line_at(content, used.start())} uses an XML entity, and those are never loaded."
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: opened[-1].pieces.append(piece)
    parser.EntityDeclHandler, parser.EndDoctypeDeclHandler = refuse_entity, end_doctype
    try:
        for offset in range(0, len(text), _CHUNK_BYTES):
            parser.Parse(text[offset : offset + _CHUNK_BYTES], offset + _CHUNK_BYTES >= len(text))
            yield from closed
            closed.clear()
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(
            f"the XML is broken or cut off on line {error.lineno + lines_above} ({cause})."
        ) from None


def by_declared_type(types: Mapping[str, str]) -> Typing:
    """Types attributes as GraphML and GEXF declare them, where their values agree."""

    def typing(name: str, column: Column) -> "pd.Series[Any]":
        kind = types.get(name, "").lower()
        if kind == "string" or name == "label":
            return by_value(name, column)
        if kind == "boolean":
            words = [text and text.strip().lower() for text in column]
            if all(not word or word in _BOOLEANS for word in words):
                return by_value(name, objects([_BOOLEANS.get(word) for word in words]))
        values = by_spelling(name, column)
        is_float = kind in ("float", "double") and values.dtype.kind == "i" and values.abs().max() < 2**53
        return values.astype("float64") if is_float else values

    return typing


@dataclass
class AttributeKeys:
    """The attributes that a file declares for its vertices, or for its edges."""

    names: dict[str, str] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)

    def declare(self, declaration: Element, name: str | None, kind: str | None) -> None:
        """Record an attribute's name, type and default value under its id."""
        key = declaration.attributes.get("id", "")
        name = name or key
        # NetworkX declares a name once for each type that its values have.
        is_same = self.types.setdefault(name, kind or "") == (kind or "")
        self.names[key] = name
        if not is_same:
            self.types[name] = ""
        for default in declaration.descendants("default"):
            self.defaults[name] = default.text
