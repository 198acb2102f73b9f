"""The jar with the procedures: their Java sources, and the Cypher statements that they run."""

from importlib import resources
from pathlib import Path

from condtruss.database.local.ecj import compiled_jar


def plugin_jar() -> Path:
    """Return the path of condtruss.jar in the user's cache, compiling it on first use."""
    sources = resources.files(__package__).joinpath("java", "condtruss").iterdir()
    files = {f"condtruss/{source.name}": source.read_text(encoding="utf-8") for source in sources}
    return compiled_jar("condtruss", files)
