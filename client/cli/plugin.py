"""The command `plugin`, which writes the jar with the procedures for a server of the user's own."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import printable

_NEXT_STEPS = """\
1. Put it in the plugins folder of your Neo4j (5.26 or later), on each member of a cluster.
2. If neo4j.conf sets dbms.security.procedures.allowlist, add condtruss.* to it.
3. Restart Neo4j, and try: CALL condtruss.groups('<graph>', {limit: 3})"""


def plugin(
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder to write it into, such as Neo4j's plugins folder.")
    ] = Path(),
) -> None:
    """Write condtruss.jar, which gives a Neo4j of your own the procedures such as condtruss.community.

    It needs no database, and downloads a Java compiler on first use. The local server has the
    procedures already.
    """
    from condtruss.database.local.ecj import plugin_jar

    jar = plugin_jar()
    target, unfinished = output / jar.name, output / f"{jar.name}.part"
    try:
        output.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(jar.read_bytes())
        unfinished.replace(target)  # a running server keeps reading the jar that it opened
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise InputError(f"Cannot write {target}: {error.strerror}.") from error
    print(f"Wrote {printable(target)}. Next:\n{_NEXT_STEPS}")
