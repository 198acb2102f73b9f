import pytest

from tests.graphs import as_frame


@pytest.fixture
def ask(offline_command, tmp_path):
    """Runs a command with `--file`, on a file's path or on a CSV file of some arcs. It needs no server."""

    def call(command, graph, *words):
        if isinstance(graph, set):
            as_frame(graph).to_csv(graph := tmp_path / "arcs.csv", index=False)
        return offline_command(command, "--file", graph, *words)

    return call
