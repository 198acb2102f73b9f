"""Check a user's Cypher pattern, whose matches are arcs, and prepare it for use in our statements.

No statement gets the pattern until the server's plan has shown that it only reads.
"""

import json
import re
import string
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import neo4j
from neo4j.exceptions import Neo4jError

from condtruss.database.connection import Connection
from condtruss.database.statements import literal
from condtruss.runtime.errors import InputError, ServerError, suggestion

_MAX_LENGTH = 10_000
_QUOTED_OR_COMMENT = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|//[^\n\r]*|/\*.*?\*/""", re.S)
_NAME = r"`[^`]*`|\w+"
_PARAMETER = re.compile(rf"\$({_NAME})")
_RELATIONSHIP = re.compile(r"-\s*\[([^\]{]*?)(?:\bWHERE\b|[\]{])", re.I)
_DECLARED = re.compile(
    rf"[(\[]\s*({_NAME})\s*(?=[:)\]{{*]|WHERE\b)|(?:^|,|\bMATCH)\s*({_NAME})\s*=|\bAS\s+({_NAME})", re.I
)
_NOT_RENAMED = ("source", "target", "true", "false", "null")
# A plan does not show these where they are inside an expression.
_CALL_OR_LOAD = re.compile(
    rf"(?<![\w.:$])(?:CALL\b\s*(?!(?:IN|AND|OR|XOR|WHERE)\b)(?:{_NAME})\s*[.(]|LOAD\s+CSV\b)", re.I
)
_FORBIDDEN_OPERATORS = ("ProcedureCall", "LoadCSV")
_ONLY_READS = "A pattern only reads: it must not write, call a procedure or load a file."
_CLEARED: set[str] = set()  # what a text does is the same on every server


@dataclass(frozen=True)
class Pattern:
    """A pattern's text, its parameters (JSON of Cypher literals), and the connection that checks it."""

    text: str
    parameters: str
    connection: Connection | None = field(compare=False, repr=False)

    @classmethod
    def given(cls, text: object, parameters: object, connection: Connection) -> "Pattern":
        """Make a pattern from the user's arguments, whose parameters must be those that the text uses."""
        if not isinstance(text, str) or not text.strip() or len(text) > _MAX_LENGTH:
            raise InputError(f"The pattern must be text of 1 to {_MAX_LENGTH:,} characters.")
        parameters = {} if parameters is None else parameters
        if not isinstance(parameters, Mapping) or not all(isinstance(name, str) for name in parameters):
            raise InputError("The parameters must map names to values.")
        used = {text[slice(*found.span(1))].strip("`") for found in _PARAMETER.finditer(_masked(text))}
        for name in sorted(used - {*parameters}):
            raise InputError(f"The pattern's parameter ${name} has no value{suggestion(name, parameters)}")
        for name in sorted({*parameters} - used):
            raise InputError(f"The pattern does not use the parameter {name!r}: write ${name} in it.")
        return cls(text, json.dumps({name: literal(parameters[name]) for name in sorted(used)}), connection)

    @cached_property
    def types(self) -> tuple[str, ...]:
        """The relationship types that it names."""
        names = (name for types in self._types_by_relationship for name in types)
        return tuple(dict.fromkeys(names))

    @property
    def follows_any_type(self) -> bool:
        """Whether one of its relationships can have a type that it does not name."""
        return bool(re.search(r"-\s*-", _masked(self.text))) or not all(self._types_by_relationship)

    @property
    def may_follow_saved_answers(self) -> bool:
        """Whether one of its relationships could be a saved answer's link."""
        return self.follows_any_type or "INCLUDES" in self.types

    def mentions(self, name: str) -> bool:
        """Whether a label or property name occurs as a whole word in its text or its parameters."""
        return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", f"{self.text} {self.parameters}"))

    def cleared(self, *, with_paths: bool, within: str = "") -> tuple[str, list[str]]:
        """Return the checked text to follow MATCH, with the values in it, and its paths' variables.

        Its own variables are renamed to differ from every word of the statement that it goes `within`.
        """
        text = self._bound()
        if text not in _CLEARED:
            self._check(text)
            _CLEARED.add(text)
        text = _renamed(text, {*re.findall(r"\w+", within)})
        return _with_paths(text) if with_paths else (text, [])

    @cached_property
    def _types_by_relationship(self) -> list[list[str]]:
        """For each relationship, the types that it names, or none if it can have any type."""
        masked, found = _masked(self.text), []
        for inside in _RELATIONSHIP.finditer(masked):
            start, end = inside.span(1)
            colon = masked.find(":", start, end)
            end = star if (star := masked.find("*", start, end)) >= 0 else end
            names = re.compile(_NAME).finditer(masked, colon, end)
            is_open = colon < 0 or re.search("[!%$]", masked[colon:end])
            found.append([] if is_open else [self.text[slice(*name.span())].strip("`") for name in names])
        return found

    def _bound(self) -> str:
        """Return the text without comments, and with each parameter's value in its place."""

        def without_comment(found: re.Match[str]) -> str:
            return " " if found[0].startswith("/") else found[0]

        text = _QUOTED_OR_COMMENT.sub(without_comment, _without_match(self.text)).strip()
        try:
            values = json.loads(self.parameters)
            for found in reversed(list(_PARAMETER.finditer(_masked(text)))):
                value = values[text[slice(*found.span(1))].strip("`")]
                value = f"({value})" if value.startswith("-") else value
                text = text[: found.start()] + value + text[found.end() :]
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                "The pattern's stored parameters are damaged: drop the graph and attach it."
            ) from None
        return text

    def _check(self, text: str) -> None:
        """Raise InputError unless the text is one pattern, perhaps with a WHERE, that only reads."""
        masked = _masked(text)
        # Cypher turns these into characters before all else, so they could end a quotation unseen.
        if "\0" in text or any(chr(int(code, 16)) in string.punctuation for code in _escapes(text)):
            raise InputError("A pattern must not hold a null character, or punctuation as a \\u escape.")
        if "\\" in masked:  # an escaped letter could hide a keyword from the checks below
            raise InputError("A pattern may hold an escape only inside quotation marks.")
        try:
            plan = self._explain(f"MATCH\n{text}\nRETURN labels(source), labels(target)")
        except InputError:  # again without the values, so that the place is one in the user's own text
            self._explain(f"MATCH\n{_without_match(self.text)}\nRETURN labels(source), labels(target)")
            raise
        is_forbidden = any(name.startswith(_FORBIDDEN_OPERATORS) for name in _operators(plan.plan or {}))
        if plan.query_type != "r" or is_forbidden or _CALL_OR_LOAD.search(masked):
            raise InputError(_ONLY_READS)
        try:  # the first statement has shown that its brackets pair up, and this form admits no other clause
            self._explain(f"RETURN EXISTS {{\n{_with_paths(text)[0]}\n}}")
        except InputError:
            raise InputError("Give one pattern and perhaps one WHERE, with no other clause.") from None

    def _explain(self, statement: str) -> neo4j.ResultSummary:
        """Have the server plan a statement whose second line begins the pattern."""
        assert self.connection, "only a pattern that was read through a connection can be used"
        try:
            return self.connection.transact(
                neo4j.READ_ACCESS, lambda transaction: transaction.run(f"EXPLAIN {statement}").consume()
            )
        except ServerError as error:
            cause = error.__cause__
            if isinstance(cause, Neo4jError) and str(cause.code).endswith(("AccessMode", "Forbidden")):
                raise InputError(_ONLY_READS) from error
            if isinstance(cause, Neo4jError) and ".Statement." in str(cause.code):
                raise InputError(_mistake(str(cause.message), statement.split("\n")[1:-1])) from error
            raise


def _mistake(message: str, lines: list[str]) -> str:
    """Reword Neo4j's error message, with its position counted in the pattern's own lines."""
    found = re.search(r"\(line (\d+), column (\d+) \(offset: \d+\)\)", message)
    reason = " ".join(message[: found.start() if found else None].split()).rstrip(".")
    if not found or int(found[1]) < 2:
        return f"The pattern has a mistake: {reason}."
    line, column = int(found[1]) - 1, int(found[2])
    if line <= len(lines):
        rest = lines[line - 1][column - 1 :]
        return f"The pattern has a mistake in line {line}, column {column}, at {rest[:30]!r}: {reason}."
    if re.search(r"`(source|target)` not defined|Type mismatch", reason):
        return f"The pattern must have the nodes (source) and (target): {reason}."
    return f"The pattern ends too early, in line {len(lines)} after column {len(lines[-1])}: {reason}."


def _escapes(text: str) -> list[str]:
    """List the code points that the text writes as Unicode escapes."""
    return [code for code in re.findall(r"\\\\|\\u+([0-9a-fA-F]{4})", text) if code]


def _without_match(text: str) -> str:
    """Blank out a leading MATCH, which is easily typed out of habit."""
    return re.sub(r"^(\s*)MATCH\b(?!\s*=)", r"\1     ", text, flags=re.I)


def _masked(text: str) -> str:
    """Blank out what the text's quotations and comments hold, and keep its length."""

    def blank(found: re.Match[str]) -> str:
        if found[0].startswith("/"):
            return " " * len(found[0])
        return found[0][0] + "_" * (len(found[0]) - 2) + found[0][-1]

    return _QUOTED_OR_COMMENT.sub(blank, text)


def _renamed(text: str, taken: set[str]) -> str:
    """Add underscores to those of the pattern's variables that are taken, apart from its two ends."""
    masked = _masked(text)
    places = (found.span(found.lastindex or 0) for found in _DECLARED.finditer(masked))
    declared = {text[start:end].strip("`") for start, end in places}
    clashing = {name for name in declared & taken if name.isidentifier() and name.lower() not in _NOT_RENAMED}
    words, brackets, edits = taken | {*re.findall(r"\w+", text)}, [""], []
    for token in re.finditer(rf"[(\[{{]|[)\]}}]|['\"]_*['\"]|{_NAME}", masked):
        before, after = masked[: token.start()].rstrip(), masked[token.end() :].lstrip()
        if token[0] in "([{":
            brackets.append(token[0])
        elif token[0] in ")]}":
            brackets.pop()
        elif (name := text[slice(*token.span())].strip("`")) in clashing:
            in_braces = brackets[-1] == "{"
            is_map_key = in_braces and before.endswith(("{", ",")) and after.startswith(":")
            is_label = not in_braces and re.search(rf":\s*!?(?:(?:{_NAME})\s*[|&]\s*!?)*$", before)
            is_property = before.endswith(".") and not before.endswith("..")
            if not (is_map_key or is_label or is_property or after.startswith("(")):
                while name in words:
                    name += "_"
                edits.append((token, name))
    for token, name in reversed(edits):
        text = text[: token.start()] + name + text[token.end() :]
    return text


def _with_paths(text: str) -> tuple[str, list[str]]:
    """Give each path of the pattern a variable. Returns the new text and those variables."""
    starts, depth = [0], 0
    for mark in re.finditer(r"[(\[{]|[)\]}]|,|\bWHERE\b", _masked(text), re.I):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0 and mark[0] == ",":
            starts.append(mark.end())
        elif depth == 0 and mark[0].upper() == "WHERE":
            break
    parts, names = [], []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        named = re.match(rf"\s*({_NAME})\s*=", part := text[start:end])
        names.append(named[1] if named else f"truss_path{number}")
        parts.append(part if named else f" {names[-1]} = {part.lstrip()}")
    return "".join(parts).strip(), names


def _operators(plan: Mapping[str, Any]) -> Iterator[str]:
    yield plan.get("operatorType", "")
    for child in plan.get("children", []):
        yield from _operators(child)
