"""The commands for the local server."""

import dataclasses
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.options import Format
from condtruss.cli.output import Output
from condtruss.runtime.terminal import printable

if TYPE_CHECKING:
    from condtruss.database.local.server import LocalServer

app = typer.Typer(help="Start, stop or inspect the local Neo4j, which is used when no other is named.")


@app.command()
def start(
    browser: Annotated[bool, typer.Option("--browser", help="Also serve Neo4j Browser.")] = False,
) -> None:
    """Start the local Neo4j, setting it up if need be."""
    from condtruss.preparation import prepare_in_background

    prepare_in_background(server := _server())
    settings = server.start(browser=browser)
    state = server.status()
    if state.browser_url:
        print(f"Browser   {state.browser_url}")
    print(f"Address   {settings.uri}\nUser      {settings.username}")
    print(f"Password  in the file {printable(state.password_file)}")


@app.command()
def stop() -> None:
    """Stop the local Neo4j. Its graphs stay."""
    print("Stopped the local server." if _server().stop() else "The local server is not running.")


@app.command()
def status(format: Format = "table") -> None:
    """Show whether the local Neo4j runs, and where."""
    Output(format).facts(dataclasses.asdict(_server().status()))


def _server() -> "LocalServer":
    from condtruss.database.local.server import LocalServer

    return LocalServer()
