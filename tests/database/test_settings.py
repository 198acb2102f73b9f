import traceback

import pytest

from condtruss.database.settings import Settings, configured_settings
from condtruss.runtime.errors import InputError

AURA_FILE = """\
# Wait a minute before connecting
NEO4J_URI=neo4j+s://abc.example
NEO4J_USERNAME=abc
NEO4J_PASSWORD=p${HOME}-#1
NEO4J_DATABASE=sales
AURA_INSTANCEID=abc
"""


def test_no_uri_anywhere_means_the_local_server(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "")
    monkeypatch.setenv("NEO4J_PASSWORD", "unused")
    assert configured_settings() is None


def test_the_environment_is_read(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", " bolt://db.example:7000 ")
    assert configured_settings() == Settings("bolt://db.example:7000", "neo4j", None, None)
    for name, value in {"USER": "short", "PASSWORD": "secret", "DATABASE": "sales"}.items():
        monkeypatch.setenv(f"NEO4J_{name}", value)
    assert configured_settings() == Settings("bolt://db.example:7000", "short", "secret", "sales")
    monkeypatch.setenv("NEO4J_USERNAME", "long")
    assert configured_settings().username == "long"


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n")])
def test_arguments_beat_the_env_file_which_beats_the_environment(tmp_path, monkeypatch, encoding, newline):
    path = tmp_path / "credentials.txt"
    path.write_text(AURA_FILE, encoding=encoding, newline=newline)
    for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.setenv(f"NEO4J_{name}", "other")
    assert configured_settings(env_file=path) == Settings(
        "neo4j+s://abc.example", "abc", "p${HOME}-#1", "sales"
    )
    given = configured_settings("bolt://[::1]", username="u", password="p", database="d", env_file=str(path))
    assert given == Settings("bolt://[::1]", "u", "p", "d")


def test_the_password_is_not_in_the_repr():
    assert "hunter2" not in repr(configured_settings("neo4j://db.example", password="hunter2"))


@pytest.mark.parametrize(
    "uri",
    [
        "",
        7687,
        "db.example:7687",
        "http://db.example:7474",
        "bolt://",
        "bolt://[::1",
        "bolt://db.example:99999",
        "bolt://neo4j:hunter2",
        "bolt://neo4j:hunter2@db.example",
        "bolt://neo4j:hunter2/#@db.example",
        "neo4j://db.example?password=hunter2",
    ],
)
def test_a_bad_uri_is_refused_and_not_repeated(uri):
    with pytest.raises(InputError, match="URI") as refusal:
        configured_settings(uri)
    assert "hunter2" not in "".join(traceback.format_exception(refusal.value))


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "Cannot read"), (b"NEO4J_PASSWORD=x", "NEO4J_URI"), (b"\xff\xd8", "UTF-8")],
)
def test_a_bad_env_file_never_falls_back_to_another_database(tmp_path, monkeypatch, content, message):
    monkeypatch.setenv("NEO4J_URI", "bolt://other.example")
    path = tmp_path / "credentials.txt"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        configured_settings(env_file=path)
