"""Put a picture's data, scripts and style into one HTML page, for a file or a notebook."""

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

_SHARED_SCRIPTS = ("dom", "scales", "text", "viewport", "node_link")
_ARC_SCRIPTS = ("properties", "layout", "arrows", "matrix", "subgraph")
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
    picture: Literal["answer", "related", "groups", "summary"],
    title: str,
    data: Mapping[str, object],
    *,
    undirected: bool,
) -> str:
    """Make the page that draws `data`. Its content security policy allows only our own code, and no request.

    The page of an `undirected` graph shows one axis, k, and expects levels whose kc and kf are equal.
    """
    names = (*_SHARED_SCRIPTS, *_SCRIPTS[picture], picture)
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in names)])
    style = _asset("page.css")
    as_json = json.dumps({"title": title, "undirected": undirected, **data}, separators=(",", ":"))
    # One pass, so that a marker inside the user's text is never itself filled in.
    return Template(_asset("page.html")).substitute(
        title=html.escape(printable(title)),
        # With no "<" in it, the data can neither end its element nor open a comment.
        data=as_json.replace("<", "\\u003c"),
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
    """Wrap a page in an iframe for a notebook, where its script can run but cannot reach the notebook."""
    return (
        '<iframe title="condtruss picture" sandbox="allow-scripts" '
        'style="width: 100%; height: 680px; border: 1px solid #8884; box-sizing: border-box" '
        f'srcdoc="{html.escape(page)}"></iframe>'
    )


def _asset(name: str) -> str:
    return (resources.files("condtruss.pictures") / "assets" / name).read_text(encoding="utf-8")


def _policy_hash(code: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()}'"
