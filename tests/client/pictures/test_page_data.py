"""What pages and `levels` take from a real index is what the definitions give."""

import json
import re

import numpy as np
import pytest

import condtruss
from condtruss import InputError
from condtruss.pictures import other_levels
from tests import models, naive
from tests.databases import rows
from tests.graphs import as_frame, clique, clustered

pytestmark = pytest.mark.newest_server_only


def data_in(path):
    return json.loads(re.search(r'application/json">(.*)</script>', path.read_text(encoding="utf-8"))[1])


@pytest.fixture
def drawn(tmp_path):
    def data(found, **options):
        found.to_html(tmp_path / "page.html", **options)
        return data_in(tmp_path / "page.html")

    return data


def embedded(data):
    """For each level in a page, its arcs with their trussness."""
    return {
        (int(view["kc"]), int(view["kf"])): {
            (data["names"][u], data["names"][v]): part["lowest"] + ord(letter) - ord("A")
            for u, row in zip(part["vertices"], part["rows"], strict=True)
            for v, letter in zip(part["vertices"], row, strict=True)
            if letter != "."
        }
        for view in data["views"]
        if (part := view.get("arrows"))
    }


def coloured(arcs, kc):
    levels = naive.trusses(arcs)
    return {
        (str(u), str(v)): max(f for (c, f), truss in levels.items() if c == kc and (u, v) in truss)
        for u, v in arcs
    }


def conductance(arcs, members):
    ends = [(u in members) + (v in members) for u, v in arcs]
    smaller = min(sum(ends), 2 * len(arcs) - sum(ends))
    return ends.count(1) / smaller if smaller else np.nan


def communities(arcs, query):
    found = {level: naive.community(arcs, query, *level) for level in naive.trusses(arcs)}
    return {level: community for level, community in found.items() if community[0]}


def assert_levels(graph, arcs, query):
    expected, table = communities(arcs, query), graph.levels(query, communities=True)
    assert table.iloc[:, :5].to_numpy().tolist() == [
        [*level, len(naive.vertices(part)), len(part), distance]
        for level, (part, distance) in expected.items()
    ]
    shares = {level: conductance(arcs, naive.vertices(part)) for level, (part, _) in expected.items()}
    assert table["conductance"].tolist() == pytest.approx(list(shares.values()), nan_ok=True)
    least = min((share for share in shares.values() if share >= 0), default=None)
    best = naive.default_level([level for level, share in shares.items() if share == least])
    assert table.query("least_conductance")[["kc", "kf"]].to_numpy().tolist() == (
        [list(best)] if best else []
    )
    return expected, best


@pytest.mark.slow
def test_every_level_of_a_page_is_the_answer_there(drawn, monkeypatch):
    arcs = clustered(5, vertices=20, groups=5)
    rows = [*arcs, *sorted(arcs)[:9], (0, 0)]  # parallel relationships and loops count for nothing
    graph, distances = condtruss.build(as_frame(rows), repeats="keep"), set()
    vertices = sorted(naive.vertices(arcs), key=naive.key_order)
    hub = max(vertices, key=lambda v: sum(v in arc for arc in arcs))
    stranger = next(v for v in vertices if v != hub and arcs.isdisjoint({(v, hub), (hub, v)}))
    for query in ([hub, stranger], vertices[:1], [hub]):
        expected, best = assert_levels(graph, arcs, query)
        distances |= {distance for _, distance in expected.values()}
        data = drawn(graph.community(query))
        assert embedded(data) == {level: coloured(part, level[0]) for level, (part, _) in expected.items()}
        assert [row[2] for row in data["sizes"]] == [
            len(naive.vertices(part)) for part, _ in expected.values()
        ]
        assert tuple(data["best"]) == best
    assert len(distances) > 1
    trusses = {level: coloured(naive.maximal_truss(arcs, query, *level), level[0]) for level in expected}
    assert embedded(drawn(graph.truss(query, 50, 50))) == trusses

    monkeypatch.setattr(other_levels, "_EMBEDDED_LEVELS", 2)
    monkeypatch.setattr(other_levels, "_MEASURED_LEVELS", (4, 4))
    data = drawn(graph.community(query))
    assert len(data["views"]) <= 3 < sum(row[2] is not None for row in data["sizes"]) < len(expected)
    assert tuple(data["best"]) in embedded(data)
    monkeypatch.setattr(other_levels, "_EMBEDDED_ARCS", 0)
    assert len(drawn(graph.truss(query))["views"]) == 1


@pytest.mark.slow
@pytest.mark.parametrize("make", models.MODELS)
def test_conductance_counts_the_arcs_of_every_kind_of_graph(db, make):
    options, arcs = make(db)
    graph = db.attach("g", **options)
    graph.build()
    assert_levels(graph, naive.simple(arcs), [min(naive.vertices(arcs), key=str)])


def test_groups_nest_in_the_tightest_group_that_holds_them(ask, tmp_path):
    triangles = clique([4, 5, 10]) | clique([10, 11, 5])
    arcs = clique(range(6)) | triangles | clique(range(10, 15)) | clique([20, 21, 22]) | {(0, 20), (30, 31)}

    def tree(*options):
        assert ask("groups", arcs, "--html", tmp_path / "page.html", *options).returncode == 0
        data = data_in(tmp_path / "page.html")
        named = [
            (int(data["names"][group["members"][0]]), group["kc"], group["kf"]) for group in data["groups"]
        ]
        for (least, kc, kf), group in zip(named, data["groups"], strict=True):
            part = naive.groups(arcs, kc, kf)[least]
            assert (group["vertices"], group["arcs"]) == (len(naive.vertices(part)), len(part))
        parents = [[*named, None][group["parent"]] for group in data["groups"]]
        return dict(zip(named, parents, strict=True)), data["note"]

    inside = {(0, 4, 4): (0, 1, 1), (10, 3, 3): (0, 1, 1)}
    roots = {(0, 0, 0): None, (30, 0, 0): None}
    assert tree() == (inside | {(0, 1, 1): (0, 0, 0), (20, 1, 1): (0, 0, 0)} | roots, "")
    assert tree("--kc", 1, "--kf", 1) == (inside | {(0, 1, 1): None, (20, 1, 1): None}, "")
    first, note = tree("--limit", 1)
    assert (first, "more groups" in note) == ({(0, 4, 4): (0, 0, 0), (0, 0, 0): None}, True)
    assert tree("--kc", 4) == ({(0, 4, 4): None}, "")  # and not the same group again at (4, 0)
    assert tree("--kc", 9) == ({}, "There is no such group.")


@pytest.mark.slow
def test_commands_draw_the_users_data_and_a_dropped_graph_still_draws(
    db, things, command, drawn, tmp_path, capsys
):
    graph, page = things.built(clique("abc") | {("c", 7), (8, 9)}), tmp_path / "other.html"
    rows(
        db,
        "MATCH (n:Thing {id: 'a'})-[r]->({id: 'b'}) SET n.nick = 'Al', n.day = date('2024-02-29'), r.sum = 5",
    )
    for name in ("community", "truss", "related"):
        assert command(name, "things", "a", "--html", page, "--label", "nick").returncode == 0
        data = data_in(page)
        a, b = map(data["names"].index, "ab")
        assert (data["label"], data["nodes"][a]) == ("nick", [["nick", "Al"], ["day", "2024-02-29"]])
        assert data["relationships"] == {f"{a},{b}": [1, [[["sum", "5"]]]]}
    printed = command(
        "related", "things", "a", "--html", page, "--no-properties", "--cuts", "--format", "json"
    )
    ends = [place + 1 for place, row in enumerate(json.loads(printed.stdout)) if row["cut"]]
    assert data_in(page)["cuts"] == ends
    assert "2024-02-29" not in page.read_text(encoding="utf-8")
    refused = command("truss", "things", "a", "--html", page, "--label", "nik", "--save", "unsaved")
    assert ("did you mean 'nick'" in refused.stderr, graph.answers().empty) == (True, True)
    assert "go with --html" in command("groups", "things", "--label", "nick").stderr

    listed = command("levels", "things", 7, "--communities", "--format", "csv").stdout.splitlines()
    assert listed == [
        "kc,kf,vertices,arcs,query_distance,conductance,least_conductance",
        f"0,0,2,1,1,{4 / 6},True",
    ]
    assert graph.levels(["a", 8], communities=True).empty
    assert drawn(graph.community(["a", 8]))["sizes"] == []
    with pytest.raises(InputError, match="leave out match"):
        graph.levels("a", match="any", communities=True)

    found = graph.community("c", 0, 0)
    graph.drop()
    data = drawn(found, label="nick")
    assert (len(embedded(data)[0, 0]), data["names"], data["sizes"]) == (7, ["7", "a", "b", "c"], None)
    assert "Drawing without" in capsys.readouterr().err
