"""Run Neo4j's offline importer beside the live database, so that a failure cannot harm that.

The CSV files and the new store are written in `importing/`, which the next command deletes if it is left
behind. Renaming it to `imported/` commits the store, and every launch first moves such a store into place.
"""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from condtruss.database.local import java
from condtruss.database.local.configuration import HEAP, server_settings, write_settings
from condtruss.database.local.downloads import checked_jars
from condtruss.database.local.home import Home, State
from condtruss.database.local.releases import Release
from condtruss.runtime.background import in_background, result_of
from condtruss.runtime.errors import ServerError
from condtruss.runtime.terminal import progress

if TYPE_CHECKING:
    import pandas as pd

_COMMAND = ("org.neo4j.cli.AdminTool", "database", "import", "full", "neo4j")
_OPTIONS = ("--id-type=actual", "--high-parallel-io=off", "--verbose")
_STORE_FOLDERS = (Path("databases", "neo4j"), Path("transactions", "neo4j"))
_SHORT_RUN_BYTES = 2**28  # of files, up to which optimising costs Java more time than it saves
_YOUNG_MIB = 128


class Tables(NamedTuple):
    """What to import. Its columns are properties, except for `:ID`, `:START_ID` and `:END_ID`."""

    nodes: Mapping[str, "pd.DataFrame"]  # by label, with `:ID` counting up from 0 through all the tables
    relationships: Mapping[str, "pd.DataFrame"]  # by type


class NotImportedError(ServerError):
    """The importer failed or could not be used, and the database is as it was. The message is a clause."""


def import_store(home: Home, release: Release, state: State, tables: Tables) -> None:
    """Build a store from the tables and commit it, or raise NotImportedError."""
    settings, jars = server_settings(home, release, state), checked_jars(release.version)
    try:
        write_settings(home.importing, settings)
        files = _write_files(home.importing, tables)
        _run(home, jars, settings[HEAP], files)
        for path in files.values():
            path.unlink()
        home.importing.rename(home.imported)
    except OSError as error:
        raise NotImportedError(f"its files could not be written: {error.strerror}.") from error
    finally:
        discard_unfinished(home)


def discard_unfinished(home: Home) -> None:
    """Delete the files of an import that was not committed, and end its importer if that still runs."""
    if home.importing.exists():
        if process := java.find(home.importing):
            java.end(home.importing, process, gently=False)
        shutil.rmtree(home.importing)
    for file in list(home.folder.glob("csv-????????/graph/0-0.csv")):  # where earlier releases wrote them
        shutil.rmtree(file.parents[1])


def install_store(home: Home) -> None:
    """Move a committed store into place. The server must be stopped. Safe to repeat after an interruption."""
    if home.imported.exists():
        for folder in _STORE_FOLDERS:
            if (new := home.imported / "data" / folder).exists():
                shutil.rmtree(home.data / folder, ignore_errors=True)
                (home.data / folder).parent.mkdir(parents=True, exist_ok=True)
                new.rename(home.data / folder)
        shutil.rmtree(home.imported)


def written_so_far(home: Home) -> dict[str, tuple[int, int]]:
    """Return a value that changes with every commit to the live database."""
    logs = (home.data / "transactions" / "neo4j").glob("neostore.transaction.db.*")
    return {log.name: (log.stat().st_size, log.stat().st_mtime_ns) for log in logs}


def _write_files(folder: Path, tables: Tables) -> dict[str, Path]:
    """Write a CSV file for each table that has rows. Each is returned under the option that names it."""
    from condtruss.database.local.import_files import write_frame  # brings in pandas

    files: dict[str, Path] = {}
    for kind, frames in tables._asdict().items():
        for name, frame in frames.items():
            if len(frame):
                files[f"--{kind}={name}"] = path = folder / f"{len(files)}.csv"
                write_frame(path, frame)
    return files


def _run(home: Home, jars: list[Path], heap: str, files: Mapping[str, Path]) -> None:
    arguments, log = java.heap_options(heap, young_mib=_YOUNG_MIB), home.log.with_name("import.log")
    if sum(path.stat().st_size for path in files.values()) < _SHORT_RUN_BYTES:
        arguments.append("-XX:TieredStopAtLevel=1")
    # The paths are relative, since the importer splits one at "," and "=" and reads it as a pattern.
    arguments += [*_COMMAND, *(f"{option}=./{path.name}" for option, path in files.items()), *_OPTIONS]
    with progress("Importing"), java.launch(home.importing, jars, arguments, log) as child:
        try:
            result_of(in_background(child.wait))
        finally:
            child.kill()
    if child.returncode != 0:
        cause = java.failure_in(java.read_log(log)) or "it logged no cause."
        raise NotImportedError(f"it failed: {cause} See {log}.")
