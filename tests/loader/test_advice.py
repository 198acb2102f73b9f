"""Files that need an option: each reads rightly with it, and the advice that it draws without it works."""

import io
import json
import re
import shlex
import warnings
import zipfile

import networkx as nx
import pandas as pd
import pytest

from condtruss.loader.reading import read_edge_list, read_edges
from condtruss.runtime.errors import InputError

TREES = ["ash", "bay", "box", "elm", "fir", "may", "oak", "yew", "fig", "gum"]
GRAPH = nx.relabel_nodes(nx.gnp_random_graph(10, 0.35, seed=4, directed=True), dict(enumerate(TREES)))
ARCS = sorted(GRAPH.edges)
NUMBER = {name: str(100 + number) for number, name in enumerate(TREES)}
NUMBERED = sorted((NUMBER[u], NUMBER[v]) for u, v in ARCS)


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


CONTAINERS = {
    "commas": lambda frame: frame.to_csv(index=False),
    "tabs": lambda frame: frame.to_csv(index=False, sep="\t"),
    "semicolons": lambda frame: frame.to_csv(index=False, sep=";"),
    "workbook": lambda frame: saved(lambda file: frame.to_excel(file, index=False)),
    "parquet": lambda frame: frame.to_parquet(),
    "json": lambda frame: frame.to_json(orient="records"),
    "frame": lambda frame: frame,
}


@pytest.fixture(params=CONTAINERS)
def container(request):
    return CONTAINERS[request.param]


def opened(data):
    return (
        io.StringIO(data) if isinstance(data, str) else io.BytesIO(data) if isinstance(data, bytes) else data
    )


def attempt(data, **options):
    """The arcs or None, and the error or the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            edges = read_edges(opened(data), **options)
        except InputError as error:
            return None, str(error)
    arcs = sorted({(str(u), str(v)) for u, v in zip(edges["source"], edges["target"], strict=True)})
    return arcs, " ".join(str(warning.message) for warning in caught)


def advice_in(message, known):
    """The options that a message advises. `known` has the values that only the user can know."""
    options = {name: word == "on" for name, word in re.findall(r"the option (\w+) (on|off)\b", message)}
    for name, value in re.findall(r"the option (\w+) as ((?:'[^']*'(?:, )?)+|\w+)", message):
        values = re.findall(r"'([^']*)'", value) or [int(value) if value.isdigit() else value]
        options[name] = (
            values if name == "na" else values[0].replace("\\n", "\n") if name == "split" else values[0]
        )
    if flags := re.search(r"--source (\S+) --target ([^\s.]+)", message):
        options["source"], options["target"] = shlex.split(" ".join(flags.groups()))
    return options | {
        name: value for name, value in known.items() if re.search(rf"options?\b.* {name}\b", message)
    }


def following_advice(data, **known):
    """Read as a user would who does what each message says, until there is none."""
    options = {}
    while (outcome := attempt(data, **options))[1]:
        advised = advice_in(outcome[1], known)
        assert not advised.items() <= options.items(), f"no new advice in: {outcome[1]}"
        options |= advised
    return outcome[0]


def check(data, arcs, **options):
    assert attempt(data, **options) == (arcs, "")
    assert following_advice(data, **options) == arcs


def with_rows(arcs, extra, names=("from", "to")):
    return pd.DataFrame([*extra[:1], *arcs[:5], *extra[1:], *arcs[5:]], columns=list(names))


def test_the_shared_files(data):
    for name, case in json.loads((data / "options" / "expected.json").read_text()).items():
        content, arcs = (data / "options" / name).read_bytes(), sorted(map(tuple, case["arcs"]))
        check(content, arcs, **case["options"] or {})
        if case["needs_no_option"]:
            assert attempt(content) == (arcs, "")


def test_blank_ends(container):
    check(container(with_rows(ARCS, [("chief", None), (None, "ash")])), ARCS, missing="skip")


def test_blank_ends_turn_integers_into_floats(container):
    frame = with_rows([(int(u), int(v)) for u, v in NUMBERED], [(7, None), (8, None)], ("src", "dst"))
    check(container(frame), NUMBERED, missing="skip")


@pytest.mark.parametrize("header", ["", "employee{}reports_to\n", "staff{}boss\n", "user{}invited_by\n"])
@pytest.mark.parametrize("delimiter", ",\t ")
def test_a_row_may_end_before_its_target(header, delimiter):
    lines = [delimiter.join(arc) for arc in ARCS]
    check(
        header.format(delimiter) + "\n".join([*lines[:4], "chief", *lines[4:], "solo"]), ARCS, missing="skip"
    )


def test_skipped_rows_are_counted_and_take_their_cells_with_them():
    found = read_edge_list(io.StringIO("from,to,n\na,,1\na,b,2\n,b,3\nb,a,4"), missing="skip")
    assert found.edges.to_numpy().tolist() == [["a", "b", 2], ["b", "a", 4]]
    assert found.report.skipped == 2
    assert "Skipped 2 rows without a source or a target, from line 2." in found.report.lines()


@pytest.mark.parametrize("mark", [";", "|", ",", ", ", " ", "/"])
def test_several_ids_in_a_cell(container, mark):
    rows = [(f"note {i}", u, mark.join(GRAPH[u])) for i, u in enumerate(GRAPH) if GRAPH[u]]
    check(container(pd.DataFrame(rows, columns=["topic", "sender", "recipients"])), ARCS, split=mark)


def test_one_list_among_many_rows_is_noticed():
    rows = [f"{u},{v}" for u, v in ARCS]
    check(
        "\n".join(["from,to", *rows, "ash,new;bay"]),
        sorted({*ARCS, ("ash", "new"), ("ash", "bay")}),
        split=";",
    )


def test_each_listed_id_gets_the_rows_other_cells():
    edges = read_edges(io.StringIO("from,to,n\na;b,c; a;,1\nc,b,2"), split=";")
    assert edges.to_numpy().tolist() == [
        ["a", "c", 1],
        ["a", "a", 1],
        ["b", "c", 1],
        ["b", "a", 1],
        ["c", "b", 2],
    ]


def test_lists_as_values_or_in_brackets(container):
    frame = pd.DataFrame(
        {"from": [f"{u}, Jr" for u in GRAPH], "to": [[f"{v}, Jr" for v in GRAPH[u]] for u in GRAPH]}
    )
    check(container(frame), [(f"{u}, Jr", f"{v}, Jr") for u, v in ARCS], split=",")


@pytest.mark.parametrize(
    ("arcs", "unknown"), [(ARCS, "NULL"), (NUMBERED, "\\N"), (ARCS, "NA"), (NUMBERED, "-1")]
)
def test_placeholders(container, arcs, unknown):
    extra = [pair for u, _ in arcs[::2] for pair in ((u, unknown), (unknown, u))]
    data = container(with_rows(arcs, extra))
    check(data, arcs, na=[unknown], missing="skip")
    assert (arcs[0][0], unknown) in attempt(data)[0]
    assert "option missing" in attempt(data, na=unknown)[1]


def test_a_placeholder_may_be_a_number():
    frame = pd.DataFrame({"u": [1, 2, 0, 2], "v": [2.0, 1.0, 1.0, 0.0]})
    assert attempt(frame, na=[0], missing="skip") == ([("1", "2"), ("2", "1")], "")


def test_namibia_gets_no_warning():
    arcs = sorted([*ARCS, ("NA", "ash"), ("bay", "NA")])
    assert attempt(pd.DataFrame(arcs)) == (arcs, "")


def pivot(arcs, **options):
    frame = pd.DataFrame(arcs, columns=["a", "b"]).assign(n=[1.5 + row % 4 for row in range(len(arcs))])
    return frame.pivot_table("n", "a", "b", margins=True, **{"aggfunc": "sum", **options})


@pytest.mark.parametrize("arcs", [ARCS, NUMBERED], ids=["names", "numbers"])
@pytest.mark.parametrize("kept", [(None, None), (-1, None), (None, -1)], ids=["both", "column", "row"])
@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.to_csv(),
        lambda frame: frame.fillna(0).rename_axis(index=None).to_csv(sep=";", decimal=","),
        lambda frame: "Sum of n,Column Labels\n" + frame.to_csv(index_label="Row Labels"),
        lambda frame: frame.to_parquet(),
        lambda frame: saved(frame.to_excel),
    ],
    ids=["frame", "csv", "semicolons", "title", "parquet", "workbook"],
)
def test_the_sums_of_a_pivot_table_are_no_vertex(arcs, kept, form):
    check(form(pivot(arcs, margins_name="Grand Total").iloc[: kept[0], : kept[1]]), arcs)


@pytest.mark.parametrize("form", [lambda frame: frame, lambda frame: frame.to_csv()], ids=["frame", "csv"])
@pytest.mark.parametrize("arcs", [ARCS, NUMBERED], ids=["names", "numbers"])
@pytest.mark.parametrize(("silent", "unheard"), [(1, 0), (0, 1), (2, 2), (4, 0), (0, 4)])
def test_a_pivot_table_lacks_those_who_only_send_or_only_receive(form, arcs, silent, unheard):
    ids = sorted({u for u, _ in arcs})
    arcs = [(u, v) for u, v in arcs if u not in ids[:silent] and v not in ids[::-1][:unheard]]
    table = pivot(arcs, margins_name="Gesamt")
    check(form(table), arcs)
    assert attempt(form(table.iloc[:-1, :-1]), format="matrix") == (arcs, "")


@pytest.mark.parametrize("shifts", [(1, 1), (0, 1), (1, 0), (2, 3)])
def test_labelled_sums_are_no_vertex_wherever_they_stand(shifts):
    table = pivot(ARCS, margins_name="Total")
    rows, columns = ([*labels[-by:], *labels[:-by]] for labels, by in zip(table.axes, shifts, strict=True))
    check(table.loc[rows, columns].to_csv(), ARCS)


def test_a_second_row_of_sums_is_no_vertex_either():
    table = pivot(ARCS)
    check(pd.concat([table, table.sum().to_frame("Total").T]).to_csv(), ARCS)


def test_a_last_vertex_that_is_no_sum_stays():
    matrix = nx.to_pandas_adjacency(nx.relabel_nodes(GRAPH, {"gum": "Total"}))
    assert attempt(matrix.to_csv()) == (sorted(nx.DiGraph(matrix).edges), "")
    assert "'All' is joined to every vertex" in attempt(pivot(ARCS, aggfunc="mean"))[1]


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("form", ["commas", "tabs", "workbook", "parquet"])
@pytest.mark.parametrize("ends", [("source", "target"), ("giver", "taker")])
def test_parts_are_joined_by_column_name(form, ends):
    frame = pd.DataFrame(ARCS, columns=list(ends))
    parts = {
        "jan": frame[:9],
        "feb": frame[9:20].assign(minutes=3).iloc[:, ::-1],
        "mar": frame[20:].iloc[:, ::-1].rename(columns=str.upper),
    }
    data = zipped({f"calls_{month}": CONTAINERS[form](part) for month, part in parts.items()})
    options = {"header": True} if (form, ends[0]) == ("workbook", "giver") else {}
    assert attempt(data, **options) == (ARCS, "")
    minutes = read_edges(opened(data), **options)["minutes"]
    assert (minutes.count(), minutes.sum()) == (11, 33)


def test_parts_may_have_titles_other_words_for_the_ends_or_no_rows():
    files = {
        "m1.csv": "May\n\nfrom,to\na,b",
        "m2.csv": "June\n\ndst;src\nc;b",
        "m3.csv": "to,from\n",
        "m4.csv": "c,a",
    }
    check(zipped(files), [("a", "b"), ("b", "c"), ("c", "a")])
    assert "line 3 of 'm5.csv' has no source" in attempt(zipped(files | {"m5.csv": "to,from\na,c\nb,"}))[1]


def test_an_end_that_a_part_lacks_is_not_skipped_in_silence():
    data = zipped({"m1.csv": "day,from,to\n1,a,b", "m2.csv": "day,from,cc\n2,b,c"})
    assert "'to' cannot be an end" in attempt(data, source="from", target="to", missing="skip")[1]
    assert attempt(data, missing="skip")[0] is None


@pytest.mark.parametrize("pack", [list, ";".join, json.dumps], ids=["lists", "marks", "json"])
def test_lists_in_a_later_column(container, pack):
    rows = [(f"team {i % 2}", pack([*GRAPH[u]]), 20 + i, u) for i, u in enumerate(GRAPH)]
    data = container(pd.DataFrame(rows, columns=["team", "friends", "age", "user"]))
    assert attempt(data, format="adjlist", source="user", target="friends") == (ARCS, "")
    assert attempt(data, format="adjlist", source=4, target=2) == (ARCS, "")
    assert following_advice(data, source="user", target="friends") == ARCS
    assert read_edges(opened(data), format="adjlist", source=4, target=2).iloc[0, 2:].tolist() == [
        "team 0",
        20,
    ]


def test_neighbours_in_a_series_of_columns():
    frame = pd.DataFrame([dict(enumerate([u, *GRAPH[u]])) for u in GRAPH]).rename(
        columns=lambda i: f"pal{i}" if i else "user"
    )
    for data in (frame.assign(born=1990), frame.assign(born=1990).to_csv(index=False)):
        assert following_advice(data) == ARCS
        assert attempt(data, format="adjlist", source="user", target="pal1") == (ARCS, "")
    ragged = "\n".join(" ".join(["x", u, *GRAPH[u]]) for u in GRAPH)
    assert attempt(ragged, format="adjlist", source=2, target=3) == (ARCS, "")


@pytest.mark.parametrize("header", [[], [("from", "to")]], ids=["bare", "header"])
@pytest.mark.parametrize("delimiter", "\t|,")
@pytest.mark.parametrize(
    "odd", [{"ash": '"Heroes'}, {"elm": '"Weird" Al'}, {"bay": '"Tis', "fir": '7"'}, {"oak": '"'}]
)
def test_stray_quotes(header, delimiter, odd):
    arcs = [(odd.get(u, u), odd.get(v, v)) for u, v in ARCS]
    check("\n".join(map(delimiter.join, [*header, *arcs])), sorted(arcs), quote=False)


def test_two_stray_quotes_that_swallow_rows_get_a_warning():
    check(
        'from\tto\n"a\tb\nb\tc\nc"\td\nd\tb', [('"a', "b"), ("b", "c"), ('c"', "d"), ("d", "b")], quote=False
    )


def test_turning_quotes_off_is_not_advised_where_it_would_fail():
    assert "option quote" not in attempt('from,to\n"Lee, Ann",b\n"b"x,c')[1]


RECORDS = [{"from": u, "to": v} for u, v in ARCS]


@pytest.mark.parametrize(
    ("document", "path"),
    [
        ({"result": {"items": RECORDS, "tags": ["a"], "users": [{"id": 1}]}}, "result.items"),
        ([{"page": 1, "calls": RECORDS}], "0.calls"),
        ({"links": {"next": "page 2"}, "data": RECORDS}, "data"),
        ({"links": [{"rel": "self", "href": "here"}], "from": 1, "to": 9, "a.b": RECORDS}, "a.b"),
        ({"results": [{"columns": ["a", "b"], "rows": ARCS}]}, "results.0.rows"),
        ({"data": {"calls": {"edges": [{"node": record} for record in RECORDS]}}}, "data.calls.edges"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_only_list_that_looks_like_edges_is_taken(document, path):
    check(json.dumps(document, indent=1), ARCS, path=path)
    assert repr(path) in " ".join(read_edge_list(io.StringIO(json.dumps(document))).report.notes)


def test_among_several_lists_the_user_chooses():
    text = json.dumps({"data": {"blocks": RECORDS[:3], "follows": RECORDS}})
    assert "'data.blocks', 'data.follows'; give the option path" in attempt(text)[1]
    check(text, ARCS, path="data.follows")
    assert "did you mean 'data.follows'" in attempt(text, path="data.folows")[1]
    check(json.dumps({"rows": [{"a": u, "b": v} for u, v in ARCS]}), ARCS, source="a", target="b")


@pytest.mark.parametrize("ends", [("person1", "person2"), ("husband", "wife")])
@pytest.mark.parametrize(
    "last", [lambda row: 1995 + row % 9, lambda row: 2001 if row % 3 else None], ids=["closed", "open"]
)
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [2, 3, 0, 1]], ids=["last", "first"])
def test_years_are_not_the_ends(container, ends, last, order):
    rows = [(u, v, 1990 + row % 7, last(row)) for row, (u, v) in enumerate(ARCS)]
    frame = pd.DataFrame(rows, columns=[*ends, "From", "To"]).iloc[:, order]
    check(container(frame), ARCS, source=ends[0], target=ends[1])


def test_years_beside_two_kinds_of_vertex_are_asked_about():
    rows = "".join(f"{u},{v} Ltd,{1990 + row % 7},{1995 + row % 9}\n" for row, (u, v) in enumerate(ARCS))
    assert "--source worker --target firm" in attempt("worker,firm,from,to\n" + rows)[1]


@pytest.mark.parametrize(
    "names",
    [
        ("from", "to", "source_name", "target_name"),
        ("sender_id", "receiver_id", "from", "to"),
        ("from_id", "to_id", "source", "target"),
        ("a", "b", "from_name", "to_name"),
    ],
    ids="-".join,
)
def test_two_people_of_one_name_stay_two_vertices(container, names):
    rows = [(NUMBER[u], NUMBER[v], *(end.replace("yew", "ash") for end in (u, v))) for u, v in ARCS]
    check(container(pd.DataFrame(rows, columns=list(names))), NUMBERED, source=names[0], target=names[1])


@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("attributes", [{}, {"weight": 0.5, "kind": "a b"}])
def test_multiline_adjacency_lists(delimiter, attributes):
    graph = nx.DiGraph((u, v, attributes) for u, v in NUMBERED)
    graph.add_node("7")
    content = saved(lambda file: nx.write_multiline_adjlist(graph, file, delimiter=delimiter))
    check(content, NUMBERED)
    check(content.rstrip(), NUMBERED)
    found = read_edge_list(opened(content))
    assert (len(found.vertices), found.edges.iloc[0, 2:].to_dict()) == (11, attributes)
    assert "cut off" in attempt(content + f"9{delimiter}2\n".encode())[1]


PAIRS = "\n".join(map(",".join, ARCS))
TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]


@pytest.mark.parametrize(
    ("data", "arcs", "known"),
    [
        ("a:b\nb:c\nc:a", TRIANGLE, {"delimiter": ":"}),
        ("a,b;c\nb,c;a\nc,a;b", sorted(nx.complete_graph("abc", nx.DiGraph).edges), {"delimiter": ","}),
        (
            "a,b\nb,я\nя,a\nЯЯЯ,a".encode("cp1251"),
            [("a", "b"), ("b", "я"), ("ЯЯЯ", "a"), ("я", "a")],
            {"encoding": "cp1251"},
        ),
        ("#a,#b\n#b,#a", [("#a", "#b"), ("#b", "#a")], {}),
        ("#a,b\nb,#a", [("#a", "b"), ("b", "#a")], {"comments": False}),
        ("from,to\n#N/A,b\na,b\nb,c\nc,a", TRIANGLE, {}),
        ("1,2\n2,3\nfrom,to\na,b\nb,c\nc,a", TRIANGLE, {"header": None}),
        ("giver,taker\n" + PAIRS, ARCS, {}),
        ("from,to\n-,-\n" + PAIRS, ARCS, {}),
        ("a,b,c\nb,c\nc,a,b\nc,a", [("a", "b"), ("a", "c"), ("b", "c"), ("c", "a"), ("c", "b")], {}),
        (pivot(ARCS[4:]).iloc[:-1, :-1].to_csv(), ARCS[4:], {}),
        (",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0", TRIANGLE, {}),
        ("a,likes,b\nb,hates,c\nc,knows,a", TRIANGLE, {}),
        ("# a\nb 1\n# b\n1 2", [("1", "2"), ("b", "1")], {"source": 1, "target": 2}),
    ],
    ids=lambda value: ascii(value[:12]) if isinstance(value, str | bytes) else "",
)
def test_other_advice_works_on_the_file_that_drew_it(data, arcs, known):
    assert attempt(data)[1]
    assert following_advice(data, **known) == arcs


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"missing": "drop"}, "'error' or 'skip'"),
        ({"na": [None]}, "a list of ids"),
        ({"split": ""}, "a mark such as"),
        ({"quote": '"'}, "True or False"),
        ({"path": "data"}, "does not apply to delimited text"),
    ],
)
def test_bad_values_are_refused(options, cause):
    assert cause in attempt(PAIRS, **options)[1]
