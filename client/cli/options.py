"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from condtruss.cli.option_groups import OptionGroup
from condtruss.cli.output import Output
from condtruss.pictures.page import Drawing
from condtruss.runtime.errors import InputError

if TYPE_CHECKING:
    from condtruss import Database

# Headings in `--help`. They also decide what `--file` refuses, so the help cannot disagree with the check.
CONNECTION_PANEL = "Connection"
DATABASE_PANEL = "In a database (not with --file)"
OUTPUT_PANEL = "Output"
COMPUTING_PANEL = "Computing the index"

GraphName = Annotated[str, typer.Argument(metavar="GRAPH", help="The graph's name.", show_default=False)]
Vertices = Annotated[
    list[str],
    typer.Argument(
        metavar="VERTEX",
        help="The query vertices. Put -- before one that begins with a dash.",
        show_default=False,
    ),
]
Kc = Annotated[
    int | None,
    typer.Option(
        "--kc",
        help="How many cycle triangles (a to b to c to a) each arc must lie in. "
        "In an undirected graph --kc and --kf mean the same, and tables call it k.",
        metavar="N",
    ),
]
Kf = Annotated[
    int | None,
    typer.Option(
        "--kf",
        help="How many flow triangles (a to b to c, and a to c) each arc must lie in. "
        "With only one of --kc and --kf, the other is 0.",
        metavar="N",
    ),
]
Match = Annotated[
    Literal["all", "any"],
    typer.Option(help="Take the one component that holds all the vertices, or each that holds any of them."),
]

Format = Annotated[
    Literal["table", "csv", "json"],
    typer.Option(
        "--format", help="How to print the result.", case_sensitive=False, rich_help_panel=OUTPUT_PANEL
    ),
]
Exact = Annotated[
    bool,
    typer.Option(
        "--exact",
        help="In CSV, do not put a ' before text that a spreadsheet would run as a formula.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
Show = Annotated[
    str | None,
    typer.Option(
        help="Also print these properties of the nodes, such as name,city.",
        metavar="NAME,...",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
Html = Annotated[
    Path | None,
    typer.Option(
        help="Also draw the result, in one HTML file that works offline.",
        metavar="FILE",
        rich_help_panel=OUTPUT_PANEL,
    ),
]


def _output(
    format: Format = "table",
    all_rows: Annotated[
        bool,
        typer.Option(
            "--all", help="Print a whole table, not its first 20 rows.", rich_help_panel=OUTPUT_PANEL
        ),
    ] = False,
    exact: Exact = False,
) -> Output:
    return Output(format, exact, all_rows)


def _drawing(
    html: Html = None,
    label: Annotated[
        str | None,
        typer.Option(
            help="With --html, the node property that names a vertex.",
            metavar="NAME",
            show_default="name, title or the key",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
    properties: Annotated[
        bool,
        typer.Option(
            help="With --html, put the drawn nodes' and relationships' properties in the page.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = True,
) -> Drawing | None:
    if not html and (label is not None or not properties):
        raise InputError("--label and --no-properties go with --html FILE.")
    return Drawing(html, label, properties) if html else None


OutputOptions = Annotated[Output, OptionGroup(_output)]
DrawingOptions = Annotated[Drawing | None, OptionGroup(_drawing)]


def _bytes(size: str) -> int:
    from condtruss.runtime.memory import size_in_bytes

    try:
        return size_in_bytes(size)
    except InputError:
        raise typer.BadParameter("give a size such as 512M or 8G.") from None


Threads = Annotated[
    int | None,
    typer.Option(
        help="How many threads to use.",
        metavar="N",
        show_default="all cores",
        rich_help_panel=COMPUTING_PANEL,
    ),
]
Memory = Annotated[
    int | None,
    typer.Option(
        help="The most memory to use, such as 8G.",
        parser=_bytes,
        metavar="SIZE",
        show_default="what is free",
        rich_help_panel=COMPUTING_PANEL,
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        help="Compute on the Dask cluster at this address.",
        metavar="ADDRESS",
        rich_help_panel=COMPUTING_PANEL,
    ),
]


def _connection_option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=CONNECTION_PANEL)


def _connector(
    context: typer.Context,
    uri: Annotated[
        str | None,
        _connection_option("The Neo4j to use. Default: NEO4J_URI, else the local server.", "ADDRESS"),
    ] = None,
    username: Annotated[
        str | None,
        _connection_option(
            "The user to log in as. Default: NEO4J_USERNAME, else neo4j. "
            "The password comes from NEO4J_PASSWORD or the env file.",
            "NAME",
        ),
    ] = None,
    database: Annotated[
        str | None,
        _connection_option(
            "The database to use. Default: NEO4J_DATABASE, else the server's default.", "NAME"
        ),
    ] = None,
    env_file: Annotated[
        Path | None, _connection_option("A file of NEO4J_ settings, such as Aura's credentials file.", "FILE")
    ] = None,
) -> Callable[[], "Database"]:
    """Return a function that opens the database until the command ends."""

    def connect() -> "Database":
        from condtruss.graphs import open_database

        return context.with_resource(
            open_database(uri, username=username, database=database, env_file=env_file)
        )

    return connect


# A command that may need no database takes `Connect`, and the others take `Connected`.
Connect = Annotated[Callable[[], "Database"], OptionGroup(_connector)]


def _connected(connect: Connect) -> "Database":
    return connect()


Connected = Annotated["Database", OptionGroup(_connected)]
