"""Download jars once into the user's cache, and check them against the hashes in jars/.

A line of a list is a SHA-256 sum and Maven coordinates, `group:artifact:version[:classifier]`.
A jar gets its final name only once it is whole and checked, so an interrupted download resumes.
"""

import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import platformdirs
from filelock import FileLock

from condtruss.runtime.errors import ServerError
from condtruss.runtime.terminal import note, progress

_THREADS = 8
_TITLES = {"browser": "Neo4j Browser", "ecj": "a Java compiler"}


class Jar(NamedTuple):
    sha256: str
    coordinates: str

    @property
    def file_name(self) -> str:
        return "-".join(self.coordinates.split(":")[1:]) + ".jar"


def cache_folder() -> Path:
    chosen = os.environ.get("CONDTRUSS_CACHE")
    return Path(chosen).expanduser().resolve() if chosen else platformdirs.user_cache_path("condtruss")


def unused_start_caches() -> list[Path]:
    """Return the folders in which an earlier release kept Java's class cache, and ran a server to make it."""
    return sorted(cache_folder().glob("neo4j-*/start-*/"))


def listed_jars(name: str) -> list[Jar]:
    """Return the jars of a Neo4j version, of "browser" or of "ecj"."""
    lines = (resources.files("condtruss.database.local") / "jars" / f"{name}.txt").read_text().splitlines()
    return [Jar(*line.split()) for line in lines]


def checked_jars(name: str) -> list[Path]:
    """Return the paths of the listed jars, after fetching those that are missing or damaged."""
    folder = cache_folder() / f"neo4j-{name}"
    jars, title = listed_jars(name), _TITLES.get(name, f"Neo4j {name}")
    if missing := [jar for jar in jars if not _matches(folder / jar.file_name, jar)]:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with FileLock(folder / "download.lock"):
                if missing := [jar for jar in missing if not _matches(folder / jar.file_name, jar)]:
                    note(f"Downloading {title} into {folder}; this happens once.")
                    _download_all(missing, folder, title)
        except OSError as error:
            raise ServerError(
                f"Cannot keep Neo4j's files in {folder}: {error.strerror}. "
                "Set CONDTRUSS_CACHE to a folder that you can write."
            ) from error
    return [folder / jar.file_name for jar in jars]


def _matches(path: Path, jar: Jar) -> bool:
    try:
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest() == jar.sha256
    except OSError:
        return False


def _download_all(jars: list[Jar], folder: Path, title: str) -> None:
    partial = folder / "partial"
    partial.mkdir(exist_ok=True)
    pool = ThreadPoolExecutor(_THREADS)
    try:
        with progress(f"Downloading {title}", len(jars)) as advance:
            for done in as_completed([pool.submit(_download, jar, partial, folder) for jar in jars]):
                done.result()
                advance(1)
    finally:
        pool.shutdown(cancel_futures=True)
        shutil.rmtree(partial, ignore_errors=True)


def _download(jar: Jar, partial: Path, folder: Path) -> None:
    from condtruss.database.local.maven import fetch  # slow to import, and seldom needed

    fetched = partial / jar.file_name
    fetch(jar.coordinates, fetched)
    if not _matches(fetched, jar):
        raise ServerError(f"The download of {jar.coordinates} has the wrong SHA-256 sum and was discarded.")
    fetched.replace(folder / jar.file_name)
