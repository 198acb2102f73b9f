"""An MkDocs hook that adds the pages at the top of the repository to the site, with their links adjusted."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

TOP_PAGES = ("README.md", "CHANGELOG.md", "CONTRIBUTING.md")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name in TOP_PAGES:
        text = Path(config.docs_dir).with_name(name).read_text(encoding="utf-8")
        files.append(File.generated(config, name, content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point links at the top pages' new place. A link to a source file becomes plain text."""
    if page.file.src_uri.startswith("reference/"):
        return markdown
    for name in TOP_PAGES:
        markdown = markdown.replace(f"](../{name}", f"]({name}")
    return re.sub(r"\[([^]]+)\]\(\.\./[^)]+\)", r"\1", markdown)
