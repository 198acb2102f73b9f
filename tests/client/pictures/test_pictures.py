"""The pages, as headless Chromium shows them."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from condtruss.pictures.answer_page import answer_page
from condtruss.pictures.page import inline_frame
from condtruss.pictures.summary_page import summary_page
from tests.client.pictures.tab_contents import boxes, drawn_arcs, labels, tooltip

SIZES = pd.DataFrame(
    [(0, 0, 1200, 34567), (0, 1, 40, 300), (0, 2, 4, 6), (1, 0, 9, 20)],
    columns=["kc", "kf", "vertices", "arcs"],
)
DRINKS = [("gin", "rum", 2), ("rum", "gin", 1), ("gin", "ginger", 1), ("tea", "ginger", 1)]


def answer(rows, query, **changes):
    arcs = pd.DataFrame(rows, columns=["source", "target", "trussness"])
    return answer_page(
        **{"title": "T", "query": query, "kc": 0, "kf": 1, "arcs": arcs, "sizes": SIZES} | changes
    )


def summary(supernodes, superedges):
    return summary_page(
        title="T",
        supernodes=pd.DataFrame(supernodes, columns=["id", "kc", "kf", "arcs"]),
        superedges=pd.DataFrame(superedges, columns=["source", "target", "kc", "kf"]),
    )


def clique(vertices, trussness):
    return [(u, v, trussness) for u, v in itertools.permutations(vertices, 2)]


def path(vertices):
    return [(u, v, 0) for u, v in itertools.pairwise(vertices)]


def test_an_answer_is_drawn_with_its_query_marked_and_its_arcs_in_the_legends_colours(show):
    tab = show(answer(DRINKS, ["gin"]))
    assert labels(tab) == ["gin", "ginger", "rum", "tea"]
    assert labels(tab, ".query") == ["gin"]
    assert tab.inner_text("#facts") == "Query gin · kc 0, kf 1 · 4 vertices, 4 arcs"
    assert tab.locator("#note").is_hidden()
    colours = "(all) => all.map((one) => getComputedStyle(one).color)"
    loose, tight = tab.locator(".swatches > div").evaluate_all(colours)
    assert loose != tight
    assert tab.locator(".swatches > div").all_text_contents() == ["1", "2"]
    assert tab.locator(".link").evaluate_all(colours) == [loose, loose, loose, tight]


def test_an_arrow_has_its_head_at_the_target_and_names_its_arc_on_hover(show):
    tab = show(answer([("from", "to", 3)], ["from"]))
    head = tab.locator(".line").evaluate("""(line) => {
        const { x, y } = line.getPointAtLength(line.getTotalLength()).matrixTransform(line.getScreenCTM());
        return { x, y };
    }""")
    _, target = boxes(tab, ".node")
    assert target["left"] - 5 < head["x"] < target["right"] + 5
    assert target["top"] - 5 < head["y"] < target["bottom"] + 5
    tab.locator(".link").hover()
    assert tooltip(tab) == ["from → to", "trussness 3"]


def test_hover_singles_out_a_vertex_and_a_click_keeps_it_so(show):
    tab = show(answer(DRINKS, ["gin"]))
    tab.locator(".query").hover()
    assert tooltip(tab) == ["gin", "2 arcs out, 1 in"]
    assert labels(tab, ".faded") == ["tea"]
    tab.locator(".swatches > div").last.hover()
    assert (tooltip(tab), labels(tab, ".faded")) == ([], ["ginger", "tea"])
    tab.locator(".query").click()
    tab.mouse.move(0, 0)
    assert labels(tab, ".faded") == ["tea"]
    tab.locator("#graph").click(position={"x": 2, "y": 2})
    assert labels(tab, ".faded") == []


def test_search_takes_plain_text_in_any_case(show):
    tab = show(answer(DRINKS, ["gin"]))
    for text, found, count in [
        ("GIN", ["gin", "ginger"], "2 of 4 drawn"),
        (".*(", [], "0 of 4 drawn"),
        ("", [], ""),
    ]:
        tab.fill("#search", text)
        assert (labels(tab, ".match"), tab.inner_text("#matches")) == (found, count)


def test_zoom_and_fit(show):
    tab = show(answer(DRINKS, ["gin"]))
    [fitted] = boxes(tab, ".query")
    tab.click("#zoom-in")
    assert boxes(tab, ".query")[0]["height"] == pytest.approx(1.4 * fitted["height"], rel=0.01)
    tab.click("#fit")
    assert boxes(tab, ".query") == [fitted]
    tab.locator("#graph").dispatch_event("wheel", {"deltaY": 300})
    assert boxes(tab, ".query")[0]["height"] < fitted["height"]


def test_the_heat_map_marks_the_level_and_gives_sizes_on_hover(show):
    tab = show(answer(DRINKS, ["gin"]))
    tab.locator(".current").hover(force=True)
    assert tooltip(tab) == ["kc 0, kf 1", "40 vertices, 300 arcs"]
    tab.locator(".cell-size", has_text="1.2k").hover()
    assert tooltip(tab) == ["kc 0, kf 0", "1,200 vertices, 34,567 arcs"]
    assert tab.locator("#tightest td").all_text_contents() == ["0", "2", "4", "6", "1", "0", "9", "20"]


def test_an_empty_answer_says_why_and_shows_what_to_try(show):
    tab = show(answer([], ["gin"], kc=2**62 + 1, kf=1, reason="No truss holds gin."))
    assert tab.inner_text("#note") == "No truss holds gin."
    assert tab.locator("#graph").is_hidden()
    tab.locator(".current").hover(force=True)
    assert tooltip(tab) == [f"kc {2**62 + 1}, kf 1", "Nothing at this level"]
    tab = show(answer([], [7], sizes=pd.DataFrame()))
    assert "no maximal truss at any level" in tab.inner_text("#levels")


@pytest.mark.parametrize(
    ("rows", "width"),
    [
        (clique([f"package.{'sub.' * (n % 7)}module_{n}" for n in range(24)], 5), 1280),
        (clique(range(20), 5), 380),
        ([(0, leaf, 0) for leaf in range(1, 150)], 1280),
        (path(range(30)), 1280),
    ],
    ids=["long names", "narrow window", "star", "path"],
)
def test_labels_are_in_view_and_apart(show, rows, width):
    tab = show(answer(rows, [rows[0][0]]), width)
    tab.click("#arrows")
    [view], drawn = boxes(tab, "#graph"), boxes(tab, ".node")
    assert len(drawn) == len({end for row in rows for end in row[:2]})
    assert tab.evaluate("document.documentElement.scrollWidth") == width
    for box in drawn:
        assert view["left"] < box["left"] < box["right"] < view["right"]
        assert view["top"] < box["top"] < box["bottom"] < view["bottom"]
    for a, b in itertools.combinations(drawn, 2):
        assert (
            a["right"] < b["left"]
            or b["right"] < a["left"]
            or a["bottom"] < b["top"]
            or b["bottom"] < a["top"]
        )


def test_the_picture_depends_on_neither_chance_nor_row_order(show):
    rows = clique(range(8), 3) + path(range(7, 400))
    page = answer(rows, [9])
    assert answer(rows[::-1], [9]) == page
    assert show(page).inner_html("#graph") == show(page).inner_html("#graph")


def test_names_and_titles_stay_text(show):
    markup = [
        "</script><b>",
        "<!--<script>",
        "</title><b>",
        "$data ${script} {{x}}",
        "\"'&amp;\\",
        "__proto__",
        "茶",
    ]
    respelled = {
        "": '""',
        "x ": '"x "',
        "a\u2028b\0": r"a\u2028b\u0000",
        "w" * 9000: f"{'w' * 18}…{'w' * 17}",
    }
    title = " ".join(markup)
    tab = show(answer(path([*markup, *respelled]), [markup[0], ""], title=title))
    assert labels(tab) == sorted([*markup, *respelled.values()])
    assert labels(tab, ".query") == ['""', markup[0]]
    assert tab.title() == tab.inner_text("h1") == title
    tab.locator(".node", has_text=markup[0]).hover()
    assert tooltip(tab)[0] == markup[0]
    assert show(answer([], markup, reason=title)).inner_text("#note") == title


@pytest.mark.parametrize("keys", [[-(2**63), 2**53, 2**53 + 1, 2**63 - 1], [2**64 - 2, 2**64 - 1]])
def test_integer_keys_stay_exact(show, keys):
    tab = show(answer(path(keys), [np.uint64(keys[-1])], kf=np.int32(0)))
    assert labels(tab) == sorted(map(str, keys))
    assert labels(tab, ".query") == [str(keys[-1])]


def test_the_policy_stops_requests_and_foreign_scripts(show, complaints):
    tab = show(answer(DRINKS, ["gin"]))
    assert tab.evaluate("fetch('data:,').then(() => 'fetched', () => 'stopped')") == "stopped"
    tab.evaluate("add(document.body, 'script', {}, 'document.title = 0').id")
    assert tab.title() == "T"
    assert all("Content Security Policy" in complaint for complaint in complaints)
    complaints.clear()


def test_a_large_answer_shows_its_tightest_part_tied_to_the_query(show):
    far_clique, other_component = range(50_000, 50_012), [-1, -2, -3]
    rows = [(1, leaf, 1) for leaf in range(100, 40_000)] + path([*range(8), far_clique[0]])
    rows += clique(far_clique, 10) + clique(other_component, 1)
    tab = show(answer(rows, [0, -1]))
    drawn = drawn_arcs(tab)
    vertices = {end for arc in drawn for end in arc}
    assert drawn == {(u, v) for u, v, _ in rows if u in vertices and v in vertices}
    assert nx.node_connected_component(nx.Graph(drawn), 0) >= set(far_clique)
    assert -1 in vertices
    assert tab.inner_text("#note").endswith(f"tightest part, with the query: 60 vertices, {len(drawn)} arcs.")
    assert f"{len(rows):,} arcs" in tab.inner_text("#facts")


def test_a_dense_answer_is_cut_by_its_arcs_and_a_long_query_is_cut_openly(show):
    tab = show(answer(clique(range(100), 98), [99]))
    assert (len(drawn_arcs(tab)), tab.locator("#note").is_hidden()) == (9900, True)
    tab.click("#arrows")
    assert tab.inner_text("#note").endswith("with the query: 25 vertices, 600 arcs.")
    tab = show(answer(path(range(1000)), list(range(500))))
    assert "with 150 of the query's vertices" in tab.inner_text("#note")


def test_a_summary_graph_places_supernodes_by_level(show):
    big = 2**62 + 1
    tab = show(summary([(1, 0, 0, 900), (big, 2, 5, 30), (3, 2, 0, 1)], [(1, big, 0, 0), (3, big, 2, 0)]))
    assert tab.inner_text("#facts") == "3 supernodes, 2 superedges"
    assert tab.locator(".link").count() == 2
    low, high, wide = boxes(tab, ".node")
    assert low["right"] < wide["left"]
    assert high["bottom"] < wide["top"]
    assert low["width"] > high["width"] > wide["width"]
    for text in ("(2, 5)", str(big)):
        tab.fill("#search", text)
        tab.locator(".match").hover()
        assert tooltip(tab) == [f"Supernode {big}", "kc 2, kf 5", "30 arcs"]


def test_a_large_summary_graph_keeps_its_small_high_levels(show):
    crowd = [(n, 0, 0, 10 + n) for n in range(20_000)]
    tab = show(summary([*crowd, (-1, 9, 9, 1)], [(-1, 0, 0, 0), (-1, 19_999, 0, 0)]))
    assert tab.inner_text("#note").endswith("of each level: 2,500 supernodes, 1 superedge.")
    assert show(summary([], [])).inner_text("#note") == "The summary graph is empty."


def test_a_notebook_frame_draws_but_cannot_reach_the_notebook(show):
    name = '"></iframe>&lt;'
    tab = show(f"<!doctype html><meta charset=utf-8>{inline_frame(answer([(name, 'tea', 0)], [name]))}")
    [frame] = tab.main_frame.child_frames
    expect(frame.locator(".query")).to_have_text(name)
    assert (
        frame.evaluate("() => { try { parent.document } catch (error) { return error.name } }")
        == "SecurityError"
    )
