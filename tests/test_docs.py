"""The manual's examples run and print what the manual shows, and its links lead somewhere."""

import gzip
import re
import subprocess
from pathlib import Path

import pytest

from tests.databases import rows

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
# Their Cypher needs the demo's graph or a worker, and has a test of its own.
OWN_CYPHER_TEST = ("cypher.md", "jobs.md")
# A block of code, and the block of text right under it that shows its result.
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)


def examples(page, *languages):
    found = BLOCK.finditer((ROOT / page).read_text(encoding="utf-8"))
    return [block.groups() for block in found if block[1] in languages]


def statements(page):
    return [code for _, code, _ in examples(page, "cypher")]


def outputs(page, db, capsys):
    """Run a page's examples in order, as a reader would. Yields what each prints, and what the page shows."""
    variables = {"__name__": "__main__"}
    languages = ["python", "sh"] if page.name in OWN_CYPHER_TEST else ["python", "sh", "cypher"]
    for language, code, shown in examples(page, *languages):
        if language == "python":
            exec(code, variables)
        elif language == "sh":
            result = subprocess.run(["sh", "-e", "-c", code], capture_output=True, text=True)
            assert result.returncode == 0, result.stderr
            print(result.stdout)
        else:
            print(
                db.driver.execute_query(code, result_transformer_=lambda r: r.to_df()).to_string(index=False)
            )
        yield capsys.readouterr().out, shown


@pytest.mark.slow
@pytest.mark.newest_server_only
@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page, "python", "sh")], ids=lambda p: p.name
)
def test_examples_print_what_the_page_shows(as_a_user, closing_connections, db, page, capsys, request):
    if page.name == "tutorial.md":  # in place of its download
        for name in ("email-Eu-core.txt", "email-Eu-core-department-labels.txt"):
            Path(f"{name}.gz").write_bytes(
                gzip.compress((request.getfixturevalue("data") / name).read_bytes())
            )
    for printed, shown in outputs(page, db, capsys):
        if shown is not None or page.name in ("tutorial.md", "choosing.md", "recipes.md", "README.md"):
            assert printed.split() == (shown or "").split()


@pytest.mark.slow
def test_cypher_examples_find_something_in_the_demo(db, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = command("demo").stdout
    community = printed[printed.index("Community of") : printed.index("Each of those")].split("\n", 1)[1]
    assert {module.strip().split(".")[0] for module in community.split(",")} == {"asyncio"}
    assert printed.index("Community of") < printed.index("largest groups")
    assert "Community in stdlib_demo" in (tmp_path / "stdlib_demo.html").read_text(encoding="utf-8")
    [call] = [line for line in printed.splitlines() if line.strip().startswith("CALL")]
    [answer] = db.driver.execute_query(call).records
    graph = db.graph("stdlib_demo")
    assert answer["vertices"] == graph.community("asyncio.tasks", answer["kc"], answer["kf"]).vertices
    assert len(answer["vertices"]) > 3

    graph.write_skylines()
    graph.community("asyncio.tasks").save("core")
    assert len(statements("docs/cypher.md")) >= 3
    for statement in statements("docs/cypher.md"):
        assert rows(db, statement), statement


def test_the_pipeline_in_cypher_alone(db, command):
    asking, reading = statements("docs/jobs.md")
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
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
