"""Our own parsers against independent writers, against each other, and on damaged files."""

import csv
import io
import json
import random
from unittest import mock

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from condtruss.database.raw.ids import integer_id
from condtruss.loader.edges import repeats
from condtruss.loader.reading import read_edge_list
from condtruss.loader.tables import plain_columns
from condtruss.loader.tables.tokenizer import split_rows, text_lines
from condtruss.runtime.errors import InputError

# Random and damaged files often look misread, which is not what these tests are about.
pytestmark = pytest.mark.filterwarnings("ignore:the stream:UserWarning")

DELIMITERS = ",;|\t "
WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "json": lambda network, file: file.write(json.dumps(nx.node_link_data(network), indent=1).encode()),
}


def pairs(edges):
    return list(zip(map(str, edges["source"]), map(str, edges["target"]), strict=True))


def written(network, format):
    WRITERS[format](network, file := io.BytesIO())
    return file.getvalue()


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(*[st.text("a01é ,;|\t\n\"'#%\\-.", min_size=1, max_size=4)] * 2), min_size=1, unique=True
    ),
    st.sampled_from(DELIMITERS),
)
def test_quoted_ids_survive_the_csv_module(edges, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([("from", "to"), *edges])
    found = read_edge_list(io.BytesIO(text.getvalue().encode())).edges
    assert pairs(found) == edges
    assert (found["source"].dtype == np.int64) == all(integer_id(id) is not None for e in edges for id in e)


def test_the_vectorised_parser_agrees_with_the_row_parser():
    odd = [
        "",
        " ",
        "07",
        "+7",
        "-0",
        "-0.5",
        "- 1",
        "1.0",
        "1e3",
        "1_0",
        "True",
        "NA",
        " 5",
        "5 ",
        "a b",
        "\t1",
    ]
    odd += ["#", "%a", '"1"', '"a"', '" a"', '""', '"#"', 'a"', '"a,b"', "\xa0", "1\xa0", "\x0c1", "\ufeff1"]
    odd += [str(2**63), str(-(2**63)), str(-(2**63) - 1), "9" * 30, "\n", "\n \n", "\\", "\x1a"]
    rng = random.Random(6)
    vectorised = 0
    for _ in range(700):
        delimiter, width = rng.choice(DELIMITERS), rng.randint(2, 3)
        lines = [
            delimiter.join(
                rng.choice(odd) if rng.random() < 0.2 else str(rng.randint(-2, 11))
                for _ in range(width if rng.random() < 0.95 else rng.randint(1, 4))
            )
            for _ in range(rng.randint(1, 4))
        ]
        content = "\n".join(lines).encode()
        with mock.patch.object(plain_columns, "BLOCK_BYTES", rng.choice([8, 1000])):
            columns = plain_columns.plain_columns(content, 0, delimiter, width)
        if columns is not None:
            vectorised += 1
            expected = [row.cells for row in split_rows(text_lines(content), delimiter)]
            assert [list(map(str, row)) for row in zip(*columns, strict=True)] == expected, content
    assert vectorised > 300


@pytest.mark.parametrize("multipliers", [repeats._MULTIPLIERS, (np.uint64(2**63), np.uint64(0))])
@pytest.mark.parametrize("columns", [["source", "target"], ["source", "target", "weight"]])
def test_repeats_are_found_even_when_hashes_collide(monkeypatch, multipliers, columns):
    monkeypatch.setattr(repeats, "_MULTIPLIERS", multipliers)
    rng = np.random.default_rng(6)
    for count in (0, 1, 2, 7, 8, 255, 256, 257, 1000):
        edges = pd.DataFrame(rng.choice([0, 1, -1, 2**32, -(2**63)], (count, len(columns))), columns=columns)
        for frame in (edges, edges.sort_values(columns), edges.drop_duplicates().sort_values(columns)):
            assert repeats.repeated_rows(frame).tolist() == frame.duplicated().tolist()


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=25)
@given(st.data(), st.booleans())
def test_what_networkx_writes_is_read_back(format, data, directed):
    letters = "ab01é #%&<[];" + ("" if format == "pajek" else '"\\')
    names = st.text(letters, min_size=1, max_size=3).filter(lambda name: name != "[]")
    network = nx.DiGraph() if directed else nx.Graph()
    network.add_node(data.draw(names))
    weights = st.floats(allow_nan=False, allow_infinity=False)
    network.add_weighted_edges_from(data.draw(st.lists(st.tuples(names, names, weights), max_size=6)))
    found = read_edge_list(io.BytesIO(written(network, format)))
    assert set(map(str, found.vertices["id"])) == set(network)
    weights = dict(zip(pairs(found.edges), found.edges.get("weight", []), strict=True))
    assert weights == nx.get_edge_attributes(network.to_directed(), "weight")


@settings(max_examples=40)
@given(st.integers(1, 5), st.integers(0, 999), st.sampled_from([0, 1, -1]), st.booleans())
def test_what_scipy_writes_is_read_back(order, seed, mirror, dense):
    matrix = np.random.default_rng(seed).choice([0, 0, 1.5, -2], (order, order))
    matrix = matrix + mirror * matrix.T
    scipy.io.mmwrite(file := io.BytesIO(), matrix if dense else sparse.coo_array(matrix))
    edges = read_edge_list(io.BytesIO(file.getvalue())).edges
    assert len(edges) == np.count_nonzero(matrix)
    assert matrix[edges["source"] - 1, edges["target"] - 1].tolist() == edges["weight"].tolist()


def samples():
    network = nx.DiGraph([("a", "b c", {"weight": 0.5}), ("b c", "d", {"weight": 2.0})])
    yield from (written(network, format) for format in WRITERS)
    yield b'Title\n\nweight;to;from\n0,5;"a";b\n# remark\n2;c;a\n'
    yield b"# Nodes: 2 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n"
    yield b"%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 0.5\n3 1 2\n"
    yield b'*Vertices 2\n*Matrix :1 "r"\n0 1\n1 0\n*Edgeslist\n1 2\n'
    yield b'{"source": 1, "target": "b", "x": [1]}\n{"source": 2, "target": 3}\n'


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        insert = rng.choice(
            [b"", b"", b"\n", b'"', b" ", b"0", b"[", b"]", b",", b"#", b"\xe9", b"-", b"null"]
        )
        content = content[:start] + insert + content[start + rng.choice([0, 1, 1, 5, 999]) :]
    return content


@pytest.mark.parametrize("content", list(samples()), ids=lambda content: repr(content[:16]))
def test_a_damaged_file_gives_a_sound_graph_or_an_input_error(content):
    rng = random.Random(6)
    for _ in range(60):
        try:
            found = read_edge_list(io.BytesIO(damaged(content, rng)))
        except InputError:
            continue
        assert found.vertices["id"].is_unique
        assert {*found.edges["source"], *found.edges["target"]} <= set(found.vertices["id"])
        assert not found.edges.duplicated().any()
