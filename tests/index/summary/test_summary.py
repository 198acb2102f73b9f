"""The stored rows, read as the definitions say they may be read."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given

import condtruss
from benchmarks.datasets import FILES
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.frames import simple_arcs
from condtruss.index.summary import block_encoding
from condtruss.index.summary.block_decoding import unpack_blocks
from condtruss.index.summary.tables import lay_out
from tests import naive
from tests.graphs import as_arcs, clique, digraphs


class Stored:
    def __init__(self, arcs):
        self.layout, payloads = lay_out(arcs, decompose(arcs))
        supernodes, superedges, members, vertices = (
            {name: column.tolist() for name, column in table.columns.items()} for table in self.layout
        )
        every = self.layout.every_row()
        self.level = dict(
            zip(supernodes["id"], zip(supernodes["kc"], supernodes["kf"], strict=True), strict=True)
        )
        self.summary = nx.Graph(zip(superedges["first"], superedges["second"], strict=True))
        self.summary.add_nodes_from(self.level)
        self.entries = {v: payloads.entries.flat(np.array([v]))[1].tolist() for v in vertices["number"]}
        self.blocks = [
            (members["id"][row], members["from_kc"][row], unpacked(ends, members["width"][row]))
            for row, ends in enumerate(payloads.block_ends(every["blocks"]))
        ]

    def walk(self, vertex, kc, kf):
        high = [s for s, level in self.level.items() if level[0] >= kc and level[1] >= kf]
        entries = [s for s in self.entries[vertex] if s in high]
        reached = nx.node_connected_component(self.summary.subgraph(high), entries[-1]) if entries else set()
        return sorted(
            arc for s, from_kc, arcs in self.blocks if s in reached and from_kc <= kc for arc in arcs
        )


def unpacked(ends, width):
    sources, targets = unpack_blocks([{"ends": [ends], "widths": [width]}])
    return list(zip(sources.tolist(), targets.tolist(), strict=True))


@given(digraphs)
def test_a_walk_gives_each_arc_of_the_maximal_truss_once_at_every_level(pairs):
    stored = Stored(as_arcs(pairs))
    for (kc, kf), truss in naive.trusses(pairs).items():
        for vertex in naive.vertices(pairs):
            assert stored.walk(vertex, kc, kf) == sorted(naive.component(truss, [vertex]))


@given(digraphs)
def test_a_supernode_is_a_components_arcs_with_one_level_on_their_skyline(pairs):
    stored, skylines, trusses = Stored(as_arcs(pairs)), naive.skylines(pairs), naive.trusses(pairs)
    wanted = {
        (
            level,
            frozenset(
                other for other in naive.component(trusses[level], arc[:1]) if level in skylines[other]
            ),
        )
        for arc, skyline in skylines.items()
        for level in skyline
    }
    members = {
        s: frozenset(arc for owner, _, arcs in stored.blocks if owner == s for arc in arcs)
        for s in stored.level
    }
    assert len(members) == len(wanted)
    assert {(stored.level[s], arcs) for s, arcs in members.items()} == wanted


@given(digraphs)
def test_a_vertex_enters_the_supernodes_on_its_own_skyline(pairs):
    stored, skylines = Stored(as_arcs(pairs)), naive.skylines(pairs)
    for vertex, entered in stored.entries.items():
        levels = [level for arc, skyline in skylines.items() if vertex in arc for level in skyline]
        assert sorted(stored.level[s] for s in entered) == naive.undominated(levels)
    assert set(stored.entries) == naive.vertices(pairs)


@pytest.mark.parametrize("first", [0, 254, 65_534, 2**24 - 2])
def test_blocks_hold_vertex_numbers_of_every_width(first):
    pairs = clique(range(first, first + 4)) | {(0, first + 3)}
    assert Stored(as_arcs(pairs)).walk(0, 0, 0) == sorted(pairs)


def test_one_more_arc_in_a_large_supernode_changes_one_block(monkeypatch):
    monkeypatch.setattr(block_encoding, "BLOCK_ARCS", 16)
    star = {(0, leaf) for leaf in range(1, 201)}
    before, after = Stored(as_arcs(star)), Stored(as_arcs(star | {(7, 0)}))
    assert len(before.blocks) == 16
    for unshared in after.layout.unshared_rows(before.layout):
        changed = {table: len(rows) for table, rows in unshared.items()}
        assert changed == {"supernodes": 0, "superedges": 0, "blocks": 1, "vertices": 2}


@pytest.mark.parametrize(
    ("name", "supernodes", "superedges"),
    [
        ("Email", 205, 204),
        ("EAT", 185, 265),
        pytest.param("Slashdot", 726, 757, marks=pytest.mark.slow),
        pytest.param("Twitter", 16_233, 17_143, marks=pytest.mark.slow),
    ],
)
def test_the_summaries_of_real_graphs(data, name, supernodes, superedges):
    edges = condtruss.read_edges(data / FILES[name])
    keys, numbers = np.unique(edges[["source", "target"]].to_numpy(), return_inverse=True)
    arcs = simple_arcs(len(keys), *numbers.reshape(-1, 2).T)
    layout, _ = lay_out(arcs, decompose(arcs))
    assert (len(layout.supernodes.identity), len(layout.superedges.identity)) == (supernodes, superedges)


@given(digraphs, digraphs)
@example({(0, 1), (0, 2)}, {(1, 2)})
def test_rows_have_one_identity_only_if_they_are_equal(pairs, toggled):
    identities = {}
    for stored in (Stored(as_arcs(pairs)), Stored(as_arcs(pairs ^ toggled))):
        rows = {"blocks": stored.blocks, "vertices": stored.entries.items(), "supernodes": stored.level}
        for table, contents in rows.items():
            for identity, row in zip(getattr(stored.layout, table).identity.tolist(), contents, strict=True):
                assert identities.setdefault((table, identity), row) == row
