"""Paths, streams, compression, limits, and published files."""

import bz2
import gzip
import io
import json
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pytest

from condtruss.loader.content import limits
from condtruss.loader.reading import read_edge_list, read_edges
from condtruss.runtime.errors import CondTrussError, InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*No id is both")

TRIANGLE = b"1 2\n2 3\n3 1\n"
ARCS = [[1, 2], [2, 3], [3, 1]]


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


PACKED = {
    "gzip": gzip.compress(TRIANGLE[:4]) + gzip.compress(TRIANGLE[4:]),
    "bzip2": bz2.compress(TRIANGLE),
    "xz": lzma.compress(TRIANGLE),
    "zip": zipped({"g/edges.txt": TRIANGLE, "g/README.txt": b"Hi", "__MACOSX/g/._edges.txt": b"\0"}),
    "gzip in zip": zipped({"edges.gz": gzip.compress(TRIANGLE)}),
    "tar in bzip2": tarred({"g/out.g": TRIANGLE, "g/meta.g": b"name: g", "g/README.g": b"Hi"}),
}


@pytest.mark.parametrize("packing", PACKED)
def test_the_content_decides_the_compression(tmp_path, packing):
    (tmp_path / "edges.csv").write_bytes(PACKED[packing])
    edges = read_edges(tmp_path / "edges.csv")
    assert edges.to_numpy().tolist() == ARCS
    assert edges.attrs["report"]["compression"] == packing


@pytest.mark.parametrize("packing", PACKED)
def test_cut_off_compression_is_refused(packing):
    with pytest.raises(InputError, match="cut off or damaged"):
        read_edges(io.BytesIO(PACKED[packing][:-5]))


def test_standard_input_and_text_streams_are_read(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PACKED["gzip"])))
    assert read_edges("-").to_numpy().tolist() == ARCS
    assert read_edges(io.StringIO("é,b")).to_numpy().tolist() == [["é", "b"]]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"", "it is empty"),
        ("a.csv", b"\xef\xbb\xbf \r\n", "it is empty"),
        ("a.csv", b"\x89PNG\r\n\x1a\n\0\0", "an image"),
        ("a.csv", bytes(range(256)) * 4, "binary data"),
        ("a.csv", b"<!DOCTYPE html>\n<html lang=en>", "web page"),
        ("a.csv", b"version https://git-lfs.github.com/spec/v1\nsize 1", "Git LFS"),
        ("a.txt", b"digraph G {\na -> b\n}", "Graphviz"),
        ("a.txt", b"p sp 2 1\na 1 2 5", "DIMACS"),
        ("a.sif", b"a pp b", "SIF"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("a.mtx", b"2 2 1\n1 2 1", "banner"),
        ("a.zip", zipped({"a.csv": b"", "b.csv": b""}), "several files .'a.csv', 'b.csv'"),
        ("a.zip", zipped({}), "no graph file"),
        ("a.gz", gzip.compress(gzip.compress(PACKED["gzip in zip"])), "packed more than 3 times"),
        ("a.parquet", b"PAR1\x15\0\0", "cut off or damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_file_and_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_edges(tmp_path / name)


def test_paths_that_are_no_file_are_refused(tmp_path):
    (tmp_path / "edges.csv").touch()
    for path, cause in [
        (tmp_path, "a folder"),
        (tmp_path / "edge.csv", "did you mean 'edges.csv'"),
        (f"file://{tmp_path}/edges.csv", "never fetched"),
        ("a,b\n" * 2000, "cannot be read"),
        (42, "type int"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_edges(path)


def test_messages_spell_out_control_characters(tmp_path):
    (tmp_path / "\x1b[2J.csv").write_bytes(b"\x1b[31mred")
    with pytest.raises(InputError) as refusal:
        read_edges(tmp_path / "\x1b[2J.csv")
    assert str(refusal.value).isprintable()
    assert " ".join(read_edge_list(io.BytesIO(b"from,to,\x1b[2J\na,b,c")).report.lines()).isprintable()


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("MAX_CONTENT_BYTES", gzip.compress(TRIANGLE * 200), "holds more than"),
        ("RATIO_APPLIES_FROM_BYTES", bz2.compress(TRIANGLE * 20_000), "500 times its size"),
        ("MAX_LINE_BYTES", b"a,b\nc,d," + b"x" * 2000, "line 2 is longer"),
        ("MAX_COLUMNS", b"a,b" + b",c" * 200, "columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_refuse(monkeypatch, limit, content, cause):
    assert len(read_edges(io.BytesIO(content.removeprefix(b"a,b\n"))))
    monkeypatch.setattr(limits, limit, 200)
    with pytest.raises(InputError, match=cause):
        read_edges(io.BytesIO(content))


@pytest.mark.parametrize(
    ("module", "extra", "content"),
    [("openpyxl", "excel", zipped({"xl/workbook.xml": b""})), ("pyarrow.parquet", "parquet", b"PAR1\x15")],
    ids=["excel", "parquet"],
)
def test_a_missing_extra_gives_the_install_command(monkeypatch, module, extra, content):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(CondTrussError, match=f"pip install.*{extra}"):
        read_edges(io.BytesIO(content))


@pytest.mark.filterwarnings("ignore:.*placeholder")
def test_core_formats_need_no_extra_and_no_numba(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("from,to,x,type\nNA,é,,Undirected\n007,NA,1,Directed\n007,NA,1,Directed", "utf-8")
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['pyarrow', 'openpyxl', 'networkx', 'scipy', 'py2neo', 'numba']))\n"
        "from condtruss.loader.reading import read_edges\n"
        "edges = read_edges(sys.argv[1])\n"
        "print(ascii([edges.to_json(), list(map(str, edges.dtypes)), edges.attrs]))"
    )
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True)
    edges = read_edges(path)
    assert run.stdout.strip() == ascii([edges.to_json(), list(map(str, edges.dtypes)), edges.attrs])


@pytest.mark.parametrize(
    ("name", "vertices", "arcs"),
    [
        ("out.maayan-faa", 1226, 2615),
        ("Ragusa16.mtx", 24, 81),
        ("Roget.net", 1010, 5075),
        ("air-routes-small-latest.graphml", 46, 1390),
        ("Java.gexf", 1538, 8032),
        ("celegansneural.gml", 297, 2345),
        ("neo4j_relationships.csv", 287, 627),
        ("soc-sign-bitcoinalpha.csv", 3783, 24186),
    ],
)
def test_published_files_give_their_counts_without_their_names(data, name, vertices, arcs):
    edges = read_edges(io.BytesIO((data / "formats" / name).read_bytes()))
    assert len({*edges["source"], *edges["target"]}) == vertices
    assert len(edges.drop_duplicates(["source", "target"])) == arcs


def test_the_empty_label_of_eat_is_a_name(data):
    found = read_edge_list(data / "EATnew.net.gz")
    assert found.report.edges - found.report.loops == 325_029
    assert {"", "DRINK", "&#39;BUS"} <= set(found.vertices["id"])


def test_the_shared_cases_give_their_arcs_or_name_their_format(data):
    for name, case in json.loads((data / "cases" / "expected.json").read_text()).items():
        if name.startswith("other-format"):
            with pytest.raises(InputError, match=r"looks like LGL|a Graphviz DOT file"):
                read_edges(data / "cases" / name)
        else:
            edges = read_edges(data / "cases" / name)[["source", "target"]]
            assert sorted(edges.astype(str).to_numpy().tolist()) == sorted(case["arcs"]), name


@pytest.mark.parametrize(
    "content",
    [
        b"*Vertices 50000000\n*Arcs\n1 2",
        b"%%MatrixMarket matrix coordinate pattern general\n50000000 50000000 1\n1 2",
    ],
)
def test_millions_of_declared_vertices_with_one_edge_are_refused(content):
    with pytest.raises(InputError, match="declares 50,000,000 vertices in"):
        read_edges(io.BytesIO(content))
