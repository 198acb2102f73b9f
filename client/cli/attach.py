"""The commands for graphs that are in the database already."""

import json
import shlex
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from condtruss.cli.options import Format, GraphName
from condtruss.cli.output import Output
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note, printable

if TYPE_CHECKING:
    from condtruss import Database


def attach(
    db: "Database",
    name: GraphName,
    label: Annotated[list[str], typer.Option(help="The label of its nodes. Repeat for several.")],
    key: Annotated[
        list[str], typer.Option(help="The property that names each node. Repeat to give one for each label.")
    ],
    type: Annotated[
        list[str] | None, typer.Option(help="The type of its relationships. Repeat for several.")
    ] = None,
    pattern: Annotated[
        str | None, typer.Option(help="In place of a type: a Cypher pattern from (source) to (target).")
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter",
            "--parameters",
            help="A value for the pattern's $NAME, as JSON or else as text. Repeat for several.",
            metavar="NAME=VALUE",
        ),
    ] = None,
    undirected: Annotated[
        bool, typer.Option("--undirected", help="Each arc stands for its reverse too.")
    ] = False,
    missing_keys: Annotated[
        Literal["error", "skip"], typer.Option(help="What to do with a node that has no key.")
    ] = "error",
) -> None:
    """Name a graph that is already in the database, so that it can be indexed."""
    graph = db.attach(
        name,
        label=label,
        type=type or None,
        key=key,
        pattern=pattern,
        parameters={name: value for text in parameters or [] for name, value in _parsed(text).items()},
        undirected=undirected,
        missing_keys=missing_keys,
    )
    for line in graph.load_report:
        note(line)
    print(printable(f"Attached {name!r}, with {counted(graph.status().nodes, 'node')}."))
    note(f"Next: condtruss build {shlex.quote(name)}")


def suggest(db: "Database", format: Format = "table") -> None:
    """Look at a sample of the database, and print the attach commands that fit it."""
    import pandas as pd

    from condtruss.database.survey.advice import Suggestion, Survey

    found = Survey(db._connection).suggestions()
    if not found:
        note(
            "No relationships lead from a label back to it in three hops, apart from those of loaded graphs."
        )
    if format != "table":
        return Output(format).rows(pd.DataFrame(found, columns=list(Suggestion._fields)))
    for each in found:
        keys = f"Candidate keys: {', '.join(each.keys)}." if each.keys else "No property is a key."
        lines = [f"# {each.shape}: about {counted(each.arcs, 'arc')}. {keys}"]
        lines += [f"# {each.hint}"] if each.hint else []
        lines += [f"# First add a key, in Cypher: {each.prepare}"] if each.prepare else []
        print(*map(printable, [*lines, each.command]), sep="\n", end="\n\n")
    return None


def _parsed(parameter: str) -> dict[str, object]:
    """From NAME=VALUE, or from a JSON object."""
    name, equals, value = parameter.partition("=")
    try:
        return (
            dict(json.loads(parameter)) if parameter.lstrip().startswith("{") else {name: json.loads(value)}
        )
    except ValueError:
        if equals and not parameter.lstrip().startswith("{"):
            return {name: value}
        raise InputError(f"Give a parameter as NAME=VALUE, not {parameter!r:.60}.") from None
