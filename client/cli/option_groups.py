"""Declare a set of options once, for all the commands that take it.

Typer makes an option of each parameter of a command. A parameter annotated as
`Annotated[T, OptionGroup(function)]` stands for all the parameters of `function` instead, and receives what
`function` returns for them. A group may hold other groups. Parameters of the same name are one option.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import typer


@dataclass(frozen=True)
class OptionGroup:
    """Marks a parameter whose value `function` makes from options of its own."""

    function: Callable[..., object]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that Typer sees the options of its groups in place of the groups."""

    def run(**arguments: Any) -> None:
        _call(command, arguments)

    parameters = {each.name: each.replace(kind=each.KEYWORD_ONLY) for each in _flattened(command)}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    return run


def given_options(context: typer.Context, *panels: str) -> dict[str, Any]:
    """Return the value, by flag, of each option under some headings of `--help` that the user has set."""
    given = {}
    for option in context.command.params:
        value = context.params.get(option.name or "")
        if getattr(option, "rich_help_panel", None) in panels and value not in (option.default, (), []):
            given[(option.secondary_opts if value is False else option.opts)[0]] = value
    return given


def _group_of(parameter: inspect.Parameter) -> OptionGroup | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, OptionGroup)), None)


def _flattened(function: Callable[..., object]) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        group = _group_of(parameter)
        yield from _flattened(group.function) if group else [parameter]


def _call(function: Callable[..., object], arguments: Mapping[str, Any]) -> object:
    values = {}
    for name, parameter in inspect.signature(function).parameters.items():
        group = _group_of(parameter)
        values[name] = _call(group.function, arguments) if group else arguments[name]
    return function(**values)
