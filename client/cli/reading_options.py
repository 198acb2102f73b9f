"""The options of reading, as flags that any command can take."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from condtruss.loader.content.read_options import FORMATS, Repeats

_PANEL = "Reading a file (each is guessed unless given)"
_FLAGS: dict[str, tuple[Any, str]] = {
    "format": (str, f"One of {', '.join(FORMATS)}."),
    "encoding": (str, "The text encoding, such as cp1251."),
    "delimiter": (str, "One character, 'tab' or 'space'."),
    "quote": (bool, 'Whether " encloses a cell. With --no-quote it is a character like any other.'),
    "header": (bool, "Whether the first row names the columns."),
    "skip": (int, "Lines to pass over at the top."),
    "comments": (bool, "Whether # and % begin comment lines."),
    "sheet": (str, "The Excel sheet: a name, or a position from 1."),
    "path": (str, "Where a JSON document has its list of edges, such as data.relations."),
    "source": (str, "The column where edges start: a name, or a position from 1."),
    "target": (str, "The column where edges end."),
    "split": (str, "The mark between several ids in one cell, such as ';'. Each id gets an edge."),
    "na": (list[str], "A text that stands for an unknown end, such as NULL. Repeat the flag for several."),
    "missing": (str, "What a row without a source or a target causes: 'error' (the default) or 'skip'."),
    "key": (str, "The vertex attribute that names the vertices."),
    "undirected": (bool, "Whether each edge stands for both arcs."),
    "repeats": (Repeats, "Whether wholly equal rows make one edge (merge, the default) or one each."),
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's parameter `reading` with a flag for each option of reading.

    The command gets the options that were given, as `ReadOptions`. Where it has a parameter of its own with
    an option's name, the option's flag begins with `--file-`, as `--file-format` does.
    """
    own = dict(inspect.signature(command).parameters)
    del own["reading"]

    @functools.wraps(command)
    def gather_and_run(*positional: Any, **arguments: Any) -> None:
        values = {name: arguments.pop(f"reading_{name}") for name in _FLAGS}
        given = {name: value for name, value in values.items() if value not in (None, [])}
        command(*positional, reading=given, **arguments)

    parameters = [*own.values(), *(_flag(name, "file-" if name in own else "") for name in _FLAGS)]
    del gather_and_run.__wrapped__
    gather_and_run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gather_and_run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gather_and_run


def _flag(name: str, prefix: str) -> inspect.Parameter:
    kind, text = _FLAGS[name]
    flag = f"--{prefix}{name}/--no-{prefix}{name}" if kind is bool else f"--{prefix}{name}"
    option = typer.Option(flag, help=text, rich_help_panel=_PANEL)
    return inspect.Parameter(
        f"reading_{name}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )
