"""The manual's examples run, and its links lead somewhere."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.databases import rows

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def examples(language):
    return [pytest.param(block, id=page.name) for page in PAGES for block in blocks(page, language)]


@pytest.mark.parametrize("example", examples("python"))
@pytest.mark.slow
def test_python_examples(as_a_user, example):
    exec(example, {"__name__": "__main__"})


@pytest.mark.slow
@pytest.mark.parametrize("example", examples("sh"))
def test_shell_examples(as_a_user, example):
    result = subprocess.run(["sh", "-e", "-c", example], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.slow
def test_cypher_examples_find_something_in_the_demo(db, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = command("demo").stdout
    community = printed[printed.index("Community of") : printed.index("Each of those")].split("\n", 1)[1]
    assert {module.strip().split(".")[0] for module in community.split(",")} == {"asyncio"}
    assert printed.index("Community of") < printed.index("largest groups")
    assert "Community in stdlib_demo" in (tmp_path / "stdlib_demo.html").read_text(encoding="utf-8")
    pasted = rows(db, printed[printed.index("// ") : printed.index("Try next")])
    graph = db.graph("stdlib_demo")
    assert sorted(vertex for (vertex,) in pasted) == graph.truss("asyncio.tasks").vertices
    assert len(pasted) > 3

    graph.write_skylines()
    graph.community("asyncio.tasks").save("core")
    statements = blocks("README.md", "cypher") + blocks("docs/cypher.md", "cypher")
    [words] = [block.split() for block in blocks("README.md", "console") if "condtruss cypher" in block]
    community = command(*words[1:]).stdout
    statements = [statement.replace("// what the command printed", community) for statement in statements]
    assert [bool(rows(db, statement)) for statement in statements] == [True] * 3
    [(importers, imports, reason)], arcs = rows(db, statements[0]), graph.community("asyncio.tasks").edges
    assert (set(importers), imports, reason) == (set(arcs["source"]), len(arcs), None)


def test_the_pipeline_in_cypher_alone(db, command):
    asking, reading = blocks("docs/jobs.md", "cypher")
    for statement in asking.split(";")[:-1]:
        rows(db, statement)
    assert rows(db, reading) == [(None, None, [])]
    assert command("worker", "--once").returncode == 0
    [(status, error, members)] = rows(db, reading)
    assert (status, error, sorted(members)) == ("done", None, ["ann", "bob", "cy"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
