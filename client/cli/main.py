"""The `condtruss` command: the list of its subcommands, and how it starts and reports errors."""

import atexit
import gc
import inspect
import logging
import re
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

import condtruss
from condtruss.cli import (
    answers,
    attach,
    build,
    community,
    cypher,
    demo,
    drop,
    groups,
    levels,
    load,
    plugin,
    refresh,
    related,
    scores,
    server,
    status,
    truss,
    update,
    worker,
)
from condtruss.cli.option_groups import with_option_groups
from condtruss.cli.streams import command_streams
from condtruss.runtime.errors import CondTrussError
from condtruss.runtime.terminal import note

# Each command with an example, under its heading in `--help`.
_COMMANDS: dict[str, dict[Callable[..., None], str]] = {
    "Start here": {demo.demo: "demo"},
    "Ask a graph, or with --file a file": {
        community.community: "community calls ann --kc 1 --kf 2 --html ann.html",
        truss.truss: "truss calls ann bob --kf 2 --format csv",
        levels.levels: "levels calls ann --communities",
        related.related: "related calls ann --limit 10",
        groups.groups: "groups calls --kf 2 --min-size 10 --limit 5",
        scores.scores: "scores calls --kf 2 --format csv",
        status.status: "status calls --verify",
    },
    "Keep a graph in Neo4j": {
        load.load: "load calls.csv --name calls --build",
        attach.suggest: "suggest",
        attach.attach: "attach social --label Member --type WRITES_TO --key email",
        build.build: "build calls --memory 8G",
        update.update: "update calls --add new.csv --remove gone.csv",
        refresh.refresh: "refresh calls",
        drop.drop: "drop calls --data",
    },
    "Cypher and operations": {
        cypher.cypher: "cypher community --graph calls --vertex ann --kf 2",
        plugin.plugin: "plugin --output plugins/",
        answers.answers: "answers calls --delete core",
        worker.worker: "worker --watch",
    },
}

_OVERVIEW = """\
Find the tightly knit group around some vertices of a large directed graph, in a file or in Neo4j.

Results go to standard output, and notes and progress to standard error. An error is one line and exit code 1,
and wrong usage is exit code 2.
"""


def _unwrapped(text: str | None) -> str:
    """Join the lines of each paragraph. Typer would keep their breaks, and add its own."""
    return re.sub(r"(?<!\n)\n(?!\n)", " ", inspect.cleandoc(text or ""))


app = typer.Typer(
    help=_unwrapped(_OVERVIEW),
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog="Example: condtruss community --file calls.csv alice",
)
for panel, commands in _COMMANDS.items():
    for command, example in commands.items():
        register = app.command(
            help=_unwrapped(command.__doc__), epilog=f"Example: condtruss {example}", rich_help_panel=panel
        )
        register(with_option_groups(command))
app.add_typer(server.app, name="server", no_args_is_help=True, rich_help_panel="Cypher and operations")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"condtruss {condtruss.__version__}")
        raise typer.Exit


@app.callback()
def _main_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Take the options that come before a command."""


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
