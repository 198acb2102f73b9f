"""One self-contained page around a picture's data, and the frame that shows it in a notebook."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping
from importlib import resources
from string import Template
from typing import Literal

from condtruss.runtime.terminal import printable

_SHARED_SCRIPTS = ("text.js", "graph.js", "heatmap.js")
_SCRIPTS = {"answer": ("layout.js", "answer.js"), "summary": ("summary.js",)}


def page(picture: Literal["answer", "summary"], title: str, data: Mapping[str, object]) -> str:
    """The page whose script draws `data`. Its policy runs only our own code and allows no request."""
    library = f"/*\n{_asset('d3-LICENSE.txt')}*/\n{_asset('d3-7.9.2.min.js')}"
    script = "\n".join(['"use strict";', *map(_asset, _SHARED_SCRIPTS + _SCRIPTS[picture])])
    style = _asset("page.css")
    # One pass, so that a marker inside the user's text is never itself filled in.
    return Template(_asset("page.html")).substitute(
        title=html.escape(printable(title)),
        # With no "<" in it, the data can neither end its element nor open a comment.
        data=json.dumps({"title": title, **data}, separators=(",", ":")).replace("<", "\\u003c"),
        library=library,
        script=script,
        style=style,
        script_hashes=f"{_policy_hash(library)} {_policy_hash(script)}",
        style_hash=_policy_hash(style),
    )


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
