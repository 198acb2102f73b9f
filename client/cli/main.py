"""The `condtruss` command. Nothing imported here brings in pandas, the driver or Numba."""

import atexit
import gc
import logging
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

import condtruss
from condtruss.cli import attach, build, community, cypher, demo, groups, load, server
from condtruss.cli.options import connected
from condtruss.cli.streams import command_streams
from condtruss.runtime.errors import CondTrussError
from condtruss.runtime.terminal import note

_COMMANDS: dict[str, dict[Callable[..., None], str]] = {
    "Start here": {demo.demo: "demo"},
    "Graphs": {
        load.load: "load edges.csv --name eat",
        attach.suggest: "suggest",
        attach.attach: "attach social --label Member --type WRITES_TO --key email",
        build.build: "build eat --write-skylines",
        build.update: "update eat --add new.csv --remove gone.csv",
        build.refresh: "refresh eat",
        build.status: "status eat --verify",
        build.drop: "drop eat --data",
    },
    "Questions": {
        community.community: "community eat DRINK --kc 0 --kf 7 --html drink.html",
        community.truss: "truss eat DRINK BEER --kf 7 --format csv",
        community.levels: "levels eat DRINK",
        community.related: "related eat DRINK --limit 10",
        groups.groups: "groups eat --kf 7 --min-size 10 --limit 5",
        groups.scores: "scores eat --kf 7 --format csv",
    },
    "Cypher and operations": {
        cypher.cypher: "cypher community --graph eat --vertex DRINK --kf 7",
        cypher.answers: "answers eat --delete core",
        cypher.worker: "worker --watch",
    },
}

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog="Example: condtruss load edges.csv --name g --build && condtruss community g alice",
)
for panel, commands in _COMMANDS.items():
    for command, example in commands.items():
        app.command(rich_help_panel=panel, epilog=f"Example: condtruss {example}")(connected(command))
app.add_typer(server.app, name="server", no_args_is_help=True, rich_help_panel="Cypher and operations")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"condtruss {condtruss.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find the tightly knit group around some vertices of a large directed graph, inside Neo4j."""


@command_streams()
def run() -> None:
    # Importing makes many objects and no garbage. Looking for some, then and at exit, is slower than a query.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
    logging.getLogger("neo4j").addHandler(logging.NullHandler())  # it logs faults that we get over
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clear up as for Ctrl-C
    try:
        app(prog_name="condtruss")
    except CondTrussError as error:
        note(f"Error: {error}")
        sys.exit(1)
    except MemoryError:
        note("Error: This machine ran out of memory. For a build, set a lower budget with --memory.")
        sys.exit(1)
