"""The commands `attach` and `suggest`, for graphs that are in the database already."""

import json
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from condtruss.cli.next_command import command_line, connection_flags, suggest_next_command
from condtruss.cli.options import Connected, Format, GraphName
from condtruss.cli.output import Output
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note, printable

if TYPE_CHECKING:
    from condtruss.database.survey.suggestions import Suggestion

_BEST = 5


def attach(
    db: Connected,
    context: typer.Context,
    name: GraphName,
    label: Annotated[list[str], typer.Option(help="The label of its nodes. Repeat it for several.")],
    key: Annotated[
        list[str],
        typer.Option(help="The property that names each node. Repeat it to give one for each label."),
    ],
    type: Annotated[
        list[str] | None, typer.Option(help="The type of its relationships. Repeat it for several.")
    ] = None,
    pattern: Annotated[
        str | None,
        typer.Option(
            help="In place of a type, a Cypher pattern from (source) to (target). A match is an arc."
        ),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter",
            "--parameters",
            help="A value for the pattern's $NAME, as JSON or else as text. Repeat it for several.",
            metavar="NAME=VALUE",
        ),
    ] = None,
    undirected: Annotated[
        bool, typer.Option("--undirected", help="Let each arc stand for its reverse too.")
    ] = False,
    missing_keys: Annotated[
        Literal["error", "skip"],
        typer.Option(help="Whether a node without a key is an error or is left out."),
    ] = "error",
    build: Annotated[bool, typer.Option("--build", help="Also build its index.")] = False,
) -> None:
    """Name a graph that is already in the database, so that it can be indexed. Nothing is copied."""
    graph = db.attach(
        name,
        label=label,
        type=type or None,
        key=key,
        pattern=pattern,
        parameters={name: value for text in parameters or [] for name, value in _parsed(text).items()},
        undirected=undirected,
        missing_keys=missing_keys,
        build=build,
    )
    for line in graph.load_report:
        note(line)
    state = graph.status()
    print(printable(f"Attached {name!r}, with {counted(state.nodes, 'node')}."))
    if build:
        print(f"Built its index, of {counted(state.arcs or 0, 'arc')}.", flush=True)
        suggest_next_command(context, graph)
    else:
        note(f"Next: {command_line(context, 'build', [name])}")


def suggest(
    db: Connected,
    context: typer.Context,
    show_all: Annotated[
        bool,
        typer.Option("--all", help="Print all the commands, not only the best five. CSV and JSON have all."),
    ] = False,
    format: Format = "table",
) -> None:
    """Find the graphs that the database holds, and print the commands that attach them, best first.

    It reads a bounded sample, and changes nothing. Graphs with triangles come first, since a truss is made of
    them. Those whose triangles come from a shared neighbour, such as the accounts of one bank, follow those
    with arcs of their own.
    """
    import pandas as pd

    from condtruss.database.survey.suggestions import Suggestion, suggestions

    found = suggestions(db._connection, connection_flags(context))
    if not found:
        note(
            "No relationships lead from a label back to it in three hops, apart from those of loaded graphs."
        )
    elif not found[0].triangles:
        note("The sample shows no triangles in any graph of this database.")
    if format != "table":
        Output(format).rows(pd.DataFrame(found, columns=list(Suggestion._fields)))
        return
    for each in found if show_all else found[:_BEST]:
        _print_suggestion(each)
    if not show_all and len(found) > _BEST:
        note(f"These are the best {_BEST} of {len(found)}: --all prints the rest too.")


def _print_suggestion(found: "Suggestion") -> None:
    """Print the command under its description, which is commented out so that the whole can be pasted."""
    keys = f"Candidate keys: {', '.join(found.keys)}." if found.keys else "No property is a key."
    comments = [f"{found.shape}: about {counted(found.arcs, 'arc')}. {keys}"]
    if found.triangles:
        comments.append(f"About {counted(found.triangles, 'triangle')}, {found.cycles:,} with a cycle.")
    lines = [*(f"# {line}" for line in (*comments, *found.note.splitlines())), found.command]
    print(*map(printable, lines), sep="\n", end="\n\n", flush=True)


def _parsed(parameter: str) -> dict[str, object]:
    """Parse NAME=VALUE, or a JSON object, into the values of a pattern's parameters."""
    name, equals, value = parameter.partition("=")
    try:
        return (
            dict(json.loads(parameter)) if parameter.lstrip().startswith("{") else {name: json.loads(value)}
        )
    except ValueError:
        if equals and not parameter.lstrip().startswith("{"):
            return {name: value}
        raise InputError(f"Give a parameter as NAME=VALUE, not {parameter!r:.60}.") from None
