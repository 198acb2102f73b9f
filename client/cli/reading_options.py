"""The options of reading a file, for every command that reads one."""

from typing import Annotated, Any, Literal, cast

import typer

from condtruss.cli.option_groups import OptionGroup
from condtruss.loader.content.read_options import FORMATS, ReadOptions, Repeats

READING_PANEL = "Reading a file (each is guessed unless given)"


def _option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=READING_PANEL)


def _reading(
    file_format: Annotated[
        str | None, _option(f"The option format: one of {', '.join(FORMATS)}.", "NAME")
    ] = None,
    encoding: Annotated[str | None, _option("The text encoding, such as cp1251.", "NAME")] = None,
    delimiter: Annotated[
        str | None, _option("What separates cells: one character, 'tab' or 'space'.", "MARK")
    ] = None,
    quote: Annotated[
        bool | None, _option('Whether " encloses a cell. With --no-quote it is a character like any other.')
    ] = None,
    header: Annotated[bool | None, _option("Whether the first row names the columns.")] = None,
    skip: Annotated[int | None, _option("Lines to pass over at the top.", "N")] = None,
    comments: Annotated[bool | None, _option("Whether # and % begin comment lines.")] = None,
    sheet: Annotated[str | None, _option("The Excel sheet: a name, or a position from 1.", "NAME")] = None,
    path: Annotated[
        str | None, _option("Where a JSON document has its list of edges, such as data.relations.", "PATH")
    ] = None,
    source: Annotated[
        str | None, _option("The column where edges start: a name, or a position from 1.", "COLUMN")
    ] = None,
    target: Annotated[str | None, _option("The column where edges end.", "COLUMN")] = None,
    split: Annotated[
        str | None,
        _option("The mark between several ids in one cell, such as ';'. Each id gets an edge.", "MARK"),
    ] = None,
    na: Annotated[
        list[str] | None,
        _option("A text that stands for an unknown end, such as NULL. Repeat the flag for several.", "TEXT"),
    ] = None,
    missing: Annotated[
        Literal["error", "skip"] | None,
        _option("Whether a row without a source or a target is an error (the default) or is skipped."),
    ] = None,
    key: Annotated[str | None, _option("The vertex attribute that names the vertices.", "NAME")] = None,
    undirected: Annotated[bool | None, _option("Whether each edge stands for both arcs.")] = None,
    repeats: Annotated[
        Repeats | None, _option("Whether wholly equal rows make one edge (merge, the default) or one each.")
    ] = None,
) -> ReadOptions:
    """Gather the options that were given. `--format` is taken: it says how most commands print."""
    options = {name.removeprefix("file_"): value for name, value in locals().items()}
    return cast(ReadOptions, {name: value for name, value in options.items() if value not in (None, [])})


Reading = Annotated[ReadOptions, OptionGroup(_reading)]
