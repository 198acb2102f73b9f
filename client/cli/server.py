"""The commands for the local server."""

import dataclasses
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.options import Format
from condtruss.cli.output import Output
from condtruss.runtime.terminal import note, printable

if TYPE_CHECKING:
    from condtruss.database.local.server import LocalServer

app = typer.Typer(help="Start, stop or inspect the local Neo4j, which is used when no other is named.")


@app.command()
def start(
    browser: Annotated[
        bool, typer.Option("--browser", help="Also serve Neo4j Browser, restarting the server if need be.")
    ] = False,
) -> None:
    """Start the local Neo4j, and print how to log in.

    The first start downloads Neo4j. The server stays up until you stop it.
    """
    server = _server()
    settings = server.start(browser=browser)
    state = server.status()
    if state.browser_url:
        print(f"Browser   {state.browser_url}")
    print(f"Address   {settings.uri}\nUser      {settings.username}")
    print(f"Password  in the file {printable(state.password_file)}")


@app.command()
def stop() -> None:
    """Stop the local Neo4j. Its graphs stay on disk for the next start."""
    print("Stopped the local server." if _server().stop() else "The local server is not running.")


@app.command()
def status(format: Format = "table") -> None:
    """Show whether the local Neo4j runs, its address, and where its data, password and log are."""
    from condtruss.database.local import java
    from condtruss.database.local.downloads import unused_start_caches

    Output(format).facts(dataclasses.asdict(_server().status()))
    for folder in unused_start_caches():
        process = java.find(folder / "rehearsal" / "neo4j")
        ends = f" That also stops the Neo4j that runs in it (process {process.pid})." if process else ""
        note(f"An earlier release left {folder}, which is no longer used: you can delete it.{ends}")


def _server() -> "LocalServer":
    from condtruss.database.local.server import LocalServer

    return LocalServer()
