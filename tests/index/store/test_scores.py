"""Scores from what a writer holds in memory."""

import pandas as pd
from hypothesis import given, settings

from condtruss.index.decomposition.decompose import decompose
from condtruss.index.store.scores import vertex_scores
from condtruss.index.store.summary_graph import outline_of
from condtruss.index.summary.tables import lay_out
from tests import naive
from tests.graphs import as_arcs, digraphs


@settings(max_examples=30)
@given(digraphs)
def test_scores_and_groups_follow_the_definitions(pairs):
    arcs = as_arcs(pairs, vertex_count=32)
    keys = [-number if number in naive.vertices(pairs) else None for number in range(32)]
    layout, payloads = lay_out(arcs, decompose(arcs))
    outline, keyed = outline_of(keys, layout, payloads.entries), {(-u, -v) for u, v in pairs}
    scores = vertex_scores(outline).itertuples(index=False)
    assert [(vertex, tuple(figures)) for vertex, *figures in scores] == sorted(naive.scores(keyed).items())
    for level in [(0, 0), (1, 1), (0, 3), (2, 0)]:
        groups = naive.groups(keyed, *level)
        found = vertex_scores(outline, level)[["vertex", "group"]].itertuples(index=False)
        assert {vertex: group for vertex, group in found if not pd.isna(group)} == {
            vertex: least for least, part in groups.items() for vertex in naive.vertices(part)
        }
