"""Compiling Java on demand."""

import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from condtruss import ServerError
from condtruss.database.local import ecj, java

HELLO = 'public class Hello { public static void main(String[] words) { System.out.print(words[0] + "!"); } }'


@pytest.fixture(autouse=True)
def no_jar_yet(tmp_path, monkeypatch):
    monkeypatch.setattr(ecj, "cache_folder", lambda: tmp_path / "caché")


@pytest.mark.slow
def test_a_jar_is_compiled_once_for_java_17_and_again_if_damaged(monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:+NoSuchOption")
    files = {"Hello.java": HELLO, "texts/note.txt": "é\n"}
    with ThreadPoolExecutor() as pool:
        [jar] = set(pool.map(lambda _: ecj.compiled_jar("hello", files), range(2)))
    monkeypatch.delenv("JAVA_TOOL_OPTIONS")
    assert subprocess.check_output([java.executable(), "-cp", jar, "Hello", "hi"]) == b"hi!"
    with zipfile.ZipFile(jar) as archive:
        assert archive.namelist() == ["Hello.class", "texts/note.txt"]
        assert archive.read("Hello.class")[6:8] == (61).to_bytes(2)  # the class file version of Java 17
        assert archive.read("texts/note.txt").decode() == "é\n"
    assert list(jar.parent.iterdir()) == [jar]

    whole, written = jar.read_bytes(), jar.stat().st_mtime_ns
    assert ecj.compiled_jar("hello", files).stat().st_mtime_ns == written
    jar.write_bytes(whole[:100])
    assert ecj.compiled_jar("hello", files).read_bytes() == whole
    assert ecj.compiled_jar("hello", files | {"texts/note.txt": "other"}) != jar


def test_a_warning_fails_the_compile_and_leaves_no_jar(tmp_path):
    with pytest.raises(ServerError, match=r"import java\.util\.List is never used"):
        ecj.compiled_jar("hello", {"Hello.java": f"import java.util.List;\n{HELLO}"})
    assert not list(tmp_path.rglob("*.jar"))


def test_a_cache_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "caché").write_text("a file, not a folder")
    with pytest.raises(ServerError, match="CONDTRUSS_CACHE"):
        ecj.compiled_jar("hello", {"Hello.java": HELLO})
