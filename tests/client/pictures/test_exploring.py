"""What a reader does in a page, with the pointer and the keyboard: levels, the matrix, triangles and data."""

import random
import re

import pandas as pd
import pytest

from condtruss import InputError
from condtruss.pictures.answer_page import answer_page
from condtruss.pictures.groups_page import groups_page
from condtruss.pictures.related_page import related_page
from condtruss.pictures.user_data import UserData
from condtruss.queries.arguments import Level
from tests import naive
from tests.client.pictures.tab_contents import boxes, drawn_arcs, labels, tooltip
from tests.graphs import as_frame, clique, clustered

MARKUP = "</script><img src=x>"
SIZES = pd.DataFrame(
    [(0, 0, 5, 13, 0.25), (0, 1, None, None, None), (0, 2, 4, 12, 0.5), (1, 0, 3, 6, 0.75)],
    columns=["kc", "kf", "vertices", "arcs", "conductance"],
).astype({"vertices": "Int64", "arcs": "Int64"})


def coloured(arcs):
    return as_frame(arcs).assign(trussness=2)


def answer(arcs, query, **changes):
    usual = {"title": "T", "query": query, "kc": 0, "kf": 2, "arcs": coloured(arcs), "sizes": SIZES}
    return answer_page(**usual | changes)


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def details(tab, part):
    return tab.locator(f"#details {part}").all_text_contents()


def people(**options):
    nodes = [
        {"vertex": 1, "node_labels": ["P"], "id": 1, "name": MARKUP, MARKUP: [1, 2], "desk": 1},
        {"vertex": 2, "node_labels": ["P"], "id": 2, "name": "Bo", "desk": 7},
        {"vertex": 3, "node_labels": ["P"], "id": 3, "essay": "w" * 10_000},
    ]
    paid = [{"source": 1, "target": 2, "relationship_type": "PAID", "amount": n} for n in range(5)]

    def read(keys, arcs):
        return [row for row in nodes if row["vertex"] in keys], paid if (1, 2) in arcs else []

    return UserData(read, **options)


def test_the_heat_map_leads_to_the_levels_that_the_page_embeds(show):
    loose, cyclic = clique(range(4)) | {(0, 4)}, clique(range(3))
    others = {Level(0, 0): coloured(loose), Level(1, 0): coloured(cyclic)}
    tab = show(answer(clique(range(4)), [0], kind="community", others=others, best=Level(0, 0)))
    assert "query's community" in tab.inner_text("#levels")
    assert tab.locator(".embedded").count() == 3
    tab.locator(".cell-size", has_text="3").click()
    assert (drawn_arcs(tab), tab.inner_text("#facts")) == (
        cyclic,
        "Query 0 · kc 1, kf 0 · 3 vertices, 6 arcs",
    )
    press(tab, "ArrowLeft", "Enter")
    assert (drawn_arcs(tab), tooltip(tab)) == (
        loose,
        ["kc 0, kf 0", "5 vertices, 13 arcs", "conductance 0.25"],
    )
    [current], [best] = boxes(tab, ".current"), boxes(tab, ".best")
    assert current["top"] < best["top"] < best["bottom"] < current["bottom"]
    press(tab, "ArrowUp", "Enter")
    assert (drawn_arcs(tab), tooltip(tab)[1:]) == (loose, ["Not in this page: ask for --kc 0 --kf 1"])
    press(tab, "Tab", "Tab", "Tab", "Enter")  # past the mark and the legend, to the tightest level
    assert drawn_arcs(tab) == clique(range(4))
    tab.click("text=Least conductance: kc 0, kf 0")
    assert drawn_arcs(tab) == loose

    tab = show(answer(set(), [0], kc=5, others=others))
    tab.locator(".cell-size", has_text="3").click()
    [view], drawn = boxes(tab, "#graph"), boxes(tab, ".node")
    assert [view["left"] < box["left"] < box["right"] < view["right"] for box in drawn] == [True] * 3


def test_a_dense_answer_opens_on_a_matrix_whose_blocks_stand_together(show):
    members = random.Random(0).sample(range(45), 45)
    blocks = [members[:15], members[15:30], members[30:]]
    arcs = set().union(*map(clique, blocks)) | {(members[0], members[20]), (members[21], members[40])}
    tab = show(answer(arcs, [members[0]]))
    order = list(map(int, tab.locator(".head.row").all_text_contents()))
    assert sorted(sorted(order[start : start + 15]) for start in (0, 15, 30)) == sorted(map(sorted, blocks))

    [grid] = boxes(tab, ".grid")
    for source, target, says in [
        (members[20], members[0], "No arc"),
        (members[0], members[20], "trussness 2"),
    ]:
        x, y = ((order.index(end) + 0.5) / 45 * grid["width"] for end in (target, source))
        tab.mouse.click(grid["x"] + x, grid["y"] + y)
        assert tooltip(tab) == [f"{source} → {target}", says]
    assert details(tab, "h3") == ["0 cycle triangles", "0 flow triangles"]
    tab.fill("#search", "44")
    tab.focus("#graph")
    step = 1 if order.index(44) % 15 < 14 else -1
    press(tab, "ArrowRight" if step == 1 else "ArrowLeft", "Enter")
    assert details(tab, "h2") == [f"44 → {order[order.index(44) + step]}"]
    assert details(tab, "h3") == ["13 cycle triangles", "13 flow triangles"]


def test_a_mutual_pair_is_one_line_without_heads(show):
    tab = show(answer({(1, 2), (2, 1), (2, 3)}, [1]))
    paths = "(all) => all.map((line) => line.getAttribute('d').match(/-?[\\d.]+/g).map(Number))"
    one, other = tab.locator(".mutual .line").evaluate_all(paths)
    assert (len(one), len(other), tab.locator(".link:not(.mutual)").count()) == (4, 4, 1)
    assert one[:2] == pytest.approx(other[:2])


def test_the_keyboard_reaches_an_arc_and_its_triangles_are_those_of_the_definitions(show):
    arcs = clustered(3, vertices=12)
    query = max(range(12), key=lambda u: sum(u == source for source, _ in arcs))
    tab = show(answer(arcs, [query]))
    tab.focus("#fit")
    press(tab, "Tab")
    assert tooltip(tab)[0] == str(query)
    press(tab, "Enter", "Tab", "Tab", "Enter")
    targets = sorted(v for u, v in arcs if u == query)
    assert details(tab, "h2") == [f"{query} → {targets[0]}"]
    for place, target in enumerate(targets):
        press(tab, "Escape", "Enter")
        tab.locator("#details button").nth(place).press("Enter")
        cycles, flows = naive.triangles(arcs, query, target)
        listed = [choices.locator("button").all_text_contents() for choices in tab.locator(".choices").all()]
        assert listed == [list(map(str, cycles)), list(map(str, flows))]
        assert labels(tab, ":not(.faded)") == sorted(map(str, {query, target, *cycles, *flows}))

    press(tab, "Escape", "ArrowLeft", "ArrowRight", "ArrowRight")
    assert tooltip(tab)[0] != str(query)
    [fitted] = boxes(tab, ".query")
    press(tab, "+", "Shift+ArrowLeft")
    assert boxes(tab, ".query")[0]["width"] > fitted["width"]
    press(tab, "0")
    assert boxes(tab, ".query")[0]["x"] == pytest.approx(fitted["x"], abs=1)


def test_properties_label_and_describe_and_stay_text(show):
    arcs = {(1, 2), (2, 3)}
    tab = show(answer(arcs, [1], user_data=people()))
    assert labels(tab) == ["3", MARKUP, "Bo"]
    tab.locator(".query").click()
    assert tooltip(tab) == [MARKUP, "1 arc out, 0 in", "key: 1", f"{MARKUP}: 1, 2", "desk: 1"]
    tab.click("#details button")
    assert details(tab, "p") == ["trussness 2", "5 relationships", "amount: 0", "amount: 1", "amount: 2", "…"]
    tab.fill("#search", "bo")
    assert labels(tab, ".match") == ["Bo"]
    tab.select_option("#label", label="Label: desk")
    assert labels(tab) == ["1", "3", "7"]

    assert "w" * 201 not in answer(arcs, [1], user_data=people())
    bare = answer(arcs, [1], user_data=people(label="desk", properties=False))
    assert labels(show(bare)) == ["1", "3", "7"]
    assert [word for word in ('"Bo"', "essay", "amount") if word in bare] == []
    with pytest.raises(InputError, match="did you mean 'desk'"):
        answer(arcs, [1], user_data=people(label="desks"))


def test_a_ranking_is_drawn_up_to_each_of_its_cuts(show):
    def ranking(size, cuts):
        frame = pd.DataFrame({"vertex": [2, 1, 3], "score": [1, 0.8, 0.55], "cut": cuts})
        out = {1: [2, 2, 1, 9], 2: [1], 3: [2]}
        return related_page(
            title="T",
            query=[2],
            ranking=frame,
            size=size,
            neighbours=lambda keys: [(out[key], []) for key in keys],
            user_data=people(),
        )

    tab = show(ranking(3, [False, True, True]))
    assert (drawn_arcs(tab), labels(tab, ".query")) == ({(1, 2), (2, 1), (3, 2)}, ["Bo"])
    tab.click("text=3. 3")
    assert details(tab, "p")[0] == "rank 3, score 0.55"
    tab.locator("#levels button", has_text="2").press("Enter")
    assert (labels(tab), tab.inner_text("#facts")) == ([MARKUP, "Bo"], "Query 2 · 2 vertices, 2 arcs")
    tab = show(ranking(1, [False, False, True]))
    assert labels(tab) == ["Bo"]
    tab.locator("#levels button", has_text="3").click()
    assert tab.inner_text("#facts") == "Query 2 · 3 vertices, 3 arcs"
    assert show(ranking(3, [False, False, True])).locator("#levels").is_hidden()


def test_the_tightest_groups_come_first_and_lead_to_those_that_hold_them(show):
    tree = pd.DataFrame(
        [(2, 2, 2, 12, [1, 2], 1), (0, 0, 9, 30, list(range(1, 10)), -1), (0, 1, 3, 3, [3, 4, 5], 1)],
        columns=["kc", "kf", "vertices", "arcs", "members", "parent"],
    )
    tab = show(groups_page(title="T", tree=tree, is_whole=False, user_data=people()))
    assert labels(tab) == [
        "(0, 0) · 9 vertices",
        "(0, 1) · 3 vertices: 3, 4, 5",
        f"(2, 2) · 2 vertices: {MARKUP}, Bo",
    ]
    tight, loose, root = (
        boxes(tab, f".node:has-text('{level}')")[0] for level in ("(2, 2)", "(0, 1)", "(0, 0)")
    )
    assert tight["top"] < loose["top"] < root["top"]
    assert (tab.locator(".branch").count(), "more groups" in tab.inner_text("#note")) == (2, True)
    tab.fill("#search", "bo")
    assert tab.inner_text("#matches") == "2 of 3 drawn"
    tab.locator("#graph").press("Enter")
    assert details(tab, "p") == ["2 vertices, 12 arcs", MARKUP, "Bo"]
    tab = show(groups_page(title="T", tree=tree.iloc[[1] * 80], is_whole=True, user_data=people()))
    assert boxes(tab, ".node text")[0]["height"] > 12
    empty = groups_page(title="T", tree=tree[:0], is_whole=True, user_data=people())
    assert show(empty).inner_text("#note") == "There is no such group."


def test_a_small_tight_group_opens_in_view_however_many_loose_ones_there_are(show):
    rows = [
        (0, 0, 900, 9000, [1], -1),
        (3, 3, 300, 5000, [1], 0),
        (9, 9, 11, 110, [2], 1),
        (4, 4, 99, 999, [3], 1),
    ]
    rows += [(1, 1, 50, 200, [key], 0) for key in range(10, 100)]
    tree = pd.DataFrame(rows, columns=["kc", "kf", "vertices", "arcs", "members", "parent"])
    for width in (1280, 380):
        tab = show(groups_page(title="T", tree=tree, is_whole=True, user_data=UserData()), width)
        [view], [tightest] = boxes(tab, "#graph"), boxes(tab, ".node:has-text('(9, 9)')")
        assert view["top"] < tightest["top"] == min(box["top"] for box in boxes(tab, ".node"))
        assert view["left"] < tightest["left"] < tightest["right"] < view["right"]


def test_the_pages_of_an_undirected_graph_have_one_axis(show, ask, tmp_path):
    arcs, file = (
        clique(range(5)) | clique([4, 5, 6]) | clique([6, 7]) | clique([7, 8, 9]),
        tmp_path / "drawn.html",
    )

    def page(name, *words):
        assert ask(name, arcs, *words, "--undirected", "--html", file).returncode == 0
        tab = show(file.read_text(encoding="utf-8"))
        text = tab.locator("header, main").evaluate_all("(all) => all.map((one) => one.textContent).join()")
        assert ("k_truss(k\xa0+\xa02)" in text, re.findall(r"\bk[cf]\b", text)) == (True, [])
        return tab

    for name in ("community", "truss"):
        tab = page(name, 4, "--kf", 2)
        assert tab.inner_text("#facts") == "Query 4 · k = 2 · 5 vertices, 20 arcs"
        assert len({round(box["x"] + box["width"] / 2) for box in boxes(tab, ".cell-size")}) == 1
        tab.focus("#heat-map")
        press(tab, "ArrowDown", "Enter")
        assert (tooltip(tab)[0], drawn_arcs(tab)) == ("k = 1", clique(range(5)) | clique([4, 5, 6]))
    assert labels(page("groups")) == [
        "k = 0 · 10 vertices",
        "k = 1 · 3 vertices: 7, 8, 9",
        "k = 3 · 5 vertices: 0, 1, 2, …",
    ]
    tab = page("status")
    tab.fill("#search", "k=1")
    assert tab.inner_text("#matches") == "2 of 4 drawn"
