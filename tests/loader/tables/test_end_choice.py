"""The ends of a table follow the evidence, and ordinary edge lists keep their first two columns."""

import io
import random
import re
import shlex
import warnings

import pandas as pd
import pytest

from condtruss.loader.reading import read_edge_list
from condtruss.loader.tables import end_choice
from condtruss.runtime.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*No id is both")

RNG = random.Random(16)
ARCS = RNG.sample([(u, v) for u in range(30) for v in range(30) if u != v], 200)
CELLS = {
    "u": lambda row, u, v: u,
    "v": lambda row, u, v: v,
    "U": lambda row, u, v: f"ac{u}",
    "V": lambda row, u, v: f"ac{v}",
    "bank_u": lambda row, u, v: f"0{u % 7}",
    "bank_v": lambda row, u, v: f"0{v % 7}",
    "row": lambda row, u, v: row + 1,
    "code": lambda row, u, v: f"T{row:05}",
    "step": lambda row, u, v: row // 9,
    "later": lambda row, u, v: row // 9 + row % 4,
    "clock": lambda row, u, v: 31220 + row // 3 * 20,
    "date": lambda row, u, v: f"2024/01/{row % 28 + 1:02} 10:00",
    "money": lambda row, u, v: f"{row * 37 % 900}.25",
    "kind": lambda row, u, v: ("pays", "owes", "knows")[row % 3],
    "kind_number": lambda row, u, v: row % 3,
    "weight": lambda row, u, v: row * 7 % 5 + 1,
    "year": lambda row, u, v: random.Random(row).randint(1990, 2020),
    "other_year": lambda row, u, v: random.Random(-row - 999).randint(1990, 2020),
}


def table(header, columns, arcs=ARCS):
    rows = (",".join(str(CELLS[name](row, *arc)) for name in columns.split()) for row, arc in enumerate(arcs))
    return "\n".join([*filter(None, [header]), *rows])


def read(text, **options):
    return read_edge_list(io.StringIO(text) if isinstance(text, str) else text, **options)


def arcs_of(found):
    return [
        tuple(int(str(id).removeprefix("ac")) for id in arc)
        for arc in found.edges[["source", "target"]].to_numpy()
    ]


TABLES = [
    ("TXN_ID,ACCOUNT_ID,COUNTER_PARTY_ACCOUNT_NUM,CODE,AMOUNT,start,end", "row u v kind money step step"),
    ("tran_id,orig_acct,bene_acct,tx_type,base_amt", "row u v kind money"),
    ("Timestamp,From Bank,Account,To Bank,Account,Amount Paid", "date bank_u U bank_v V money"),
    ("when,from_bank,giver,to_bank,taker", "date bank_u U bank_v V"),
    ("step,type,amount,nameOrig,balanceOrig,nameDest,balanceDest", "step kind money U money V money"),
    ("payment_no,giver,taker,sum", "row u v money"),
    ("ref,giver,taker", "code U V"),
    ("giver,taker,start,end", "u v step later"),
    ("giver,taker,from,to", "U V date date"),
    ("Source,Destination,Source Label,Target Label", "U V bank_u bank_v"),
    ("giver,taker,source_country,target_country", "U V bank_u bank_v"),
    ("#Interaction ID,Interactor A,Interactor B", "row u v"),
    ("match,player1,player2", "code U V"),
    (None, "U kind V"),
    (None, "u kind_number v"),
    (None, "row u v"),
    (None, "clock u v bank_u bank_v"),
    (None, "date U V money"),
    (None, "u money v"),
]


@pytest.mark.parametrize(("header", "columns"), TABLES)
def test_the_columns_that_share_their_ids_are_the_ends(header, columns):
    text = table(header, columns)
    assert arcs_of(read(text)) == ARCS
    assert arcs_of(read(pd.read_csv(io.StringIO(text), header=0 if header else None))) == ARCS


def test_the_report_says_why():
    assert read(table("ref,giver,taker", "code U V")).report.notes == [
        "Took 'giver' and 'taker' as the ends, since they share their ids,"
        " whereas 'ref' holds a number for each row."
    ]


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("when,the buyer,shop\n2024-01-01,ann,x" + "\n2024-01-02,bo,y" * 2, [["ann", "x"], ["bo", "y"]]),
        ("2024-01-01,ann,x\n2024-01-02,bo,y", [["ann", "x"], ["bo", "y"]]),
        ("a,likes,b\nb,hates,c\nc,knows,a", [["a", "b"], ["b", "c"], ["c", "a"]]),
    ],
)
def test_a_doubt_shows_values_and_options_to_paste(text, arcs):
    with pytest.raises(InputError, match="not clear which") as refusal:
        read(text)
    offered = re.findall(r"(--source .*?) for (.*?)[,;]", str(refusal.value))
    [words] = [shlex.split(options) for options, arc in offered if arc == "{!r} -> {!r}".format(*arcs[0])]
    assert read(text, source=words[1], target=words[3]).edges.to_numpy()[:, :2].tolist() == arcs


def test_a_small_close_graph_beside_row_numbers_is_not_taken_for_weights():
    with pytest.raises(InputError, match=r"column 1 holds a number for each row.*--source 2 --target 3"):
        read("1 2 3\n2 3 1\n3 1 2\n4 1 3\n5 2 1")


def test_source_and_target_are_obeyed_whatever_they_hold():
    text = table("giver,taker,source,target", "U V date money")
    assert (read(text).report.source, read(text, source=4, target=1).report.source) == ("source", "target")


SHAPES = {
    "star": lambda size: [(0, i) for i in range(1, size + 1)],
    "tree": lambda size: [(i, i // 2) for i in range(1, size + 1)],
    "path": lambda size: [(i, i + 1) for i in range(size)],
    "two modes": lambda size: sorted((u, v + 30) for u, v in ARCS[:size]),
    "random": lambda size: ARCS[:size],
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "columns", ["u v weight", "u v weight clock", "U V kind", "U V money date", "u v year other_year"]
)
def test_ordinary_lists_keep_their_first_two_columns(shape, columns):
    for size in (1, 3, 4, 60):
        arcs = SHAPES[shape](size)
        assert arcs_of(read(table(None, columns, arcs))) == arcs


def test_small_integers_that_leave_it_open_get_a_warning():
    text = "".join(
        f"{row} {u} {v}\n" for row, (u, v) in enumerate(["01", "12", "20", "02", "22", "10", "30", "13"])
    )
    with pytest.warns(UserWarning, match="column 2 and column 3 have more values in common"):
        assert read(text).report.source == "column_1"


def test_a_sample_too_small_to_show_shared_ids_decides_nothing(monkeypatch):
    monkeypatch.setattr(end_choice, "_FIRST_LOOK_ROWS", 20)
    arcs = [(10_000 + u, 10_000 + (u + 1500) % 3000) for u in random.Random(1).sample(range(3000), 3000)]
    with warnings.catch_warnings(action="error"):
        assert arcs_of(read(table(None, "row u v", arcs))) == arcs
