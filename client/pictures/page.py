"""One self-contained page around a picture's data, and the frame that shows it in a notebook."""

import base64
import hashlib
import html
import json
import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from string import Template
from typing import Literal, NamedTuple

from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import printable

_SHARED_SCRIPTS = ("basics", "text", "stage", "graph")
_ARC_SCRIPTS = ("properties", "layout", "arrows", "matrix", "arcs")
_SCRIPTS = {
    "answer": (*_ARC_SCRIPTS, "heatmap"),
    "related": _ARC_SCRIPTS,
    "groups": ("properties",),
    "summary": ("heatmap",),
}


class Drawing(NamedTuple):
    """Where to write a page, and what it shows of the user's data."""

    path: Path
    label: str | None
    properties: bool


def page(
    picture: Literal["answer", "related", "groups", "summary"], title: str, data: Mapping[str, object]
) -> str:
    """The page whose script draws `data`. Its policy runs only our own code and allows no request."""
    names = (*_SHARED_SCRIPTS, *_SCRIPTS[picture], picture)
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in names)])
    style = _asset("page.css")
    # One pass, so that a marker inside the user's text is never itself filled in.
    return Template(_asset("page.html")).substitute(
        title=html.escape(printable(title)),
        # With no "<" in it, the data can neither end its element nor open a comment.
        data=json.dumps({"title": title, **data}, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        style=style,
        script_hash=_policy_hash(script),
        style_hash=_policy_hash(style),
    )


def write_page(path: str | os.PathLike[str], page: str) -> None:
    try:
        Path(path).write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror}.") from error


def inline_frame(page: str) -> str:
    """HTML that shows a page inside a notebook, where its script can run but cannot reach the notebook."""
    return (
        '<iframe title="condtruss picture" sandbox="allow-scripts" '
        'style="width: 100%; height: 680px; border: 1px solid #8884; box-sizing: border-box" '
        f'srcdoc="{html.escape(page)}"></iframe>'
    )


def _asset(name: str) -> str:
    return (resources.files("condtruss.pictures") / "assets" / name).read_text(encoding="utf-8")


def _policy_hash(code: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()}'"
