"""Archives with side files, and folders of parts."""

import gzip
import io
import zipfile

import pandas as pd
import pytest

from condtruss.loader.reading import read_edge_list
from condtruss.runtime.errors import InputError

EDGES = "source,target\n1,2\n2,3\n3,1\n"
ARCS = [[1, 2], [2, 3], [3, 1]]
NAMES = {"id": [1, 2, 3, 4], "name": ["Ann", "Bo Lee", "Cy", "Di"]}
PEOPLE = "name,id\nAnn,1\nBo Lee,2\nCy,3\nDi,4\n"


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return io.BytesIO(packed.getvalue())


@pytest.fixture(params=["zip", "folder"])
def bundle(request, tmp_path):
    def in_a_folder(files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path

    return zipped if request.param == "zip" else in_a_folder


@pytest.mark.parametrize(
    "files",
    [
        {"g/edges.csv": EDGES, "g/gprops.csv": "# name, value\na,b", "g/notes.txt": "Hello"},
        {"mail.txt": "1 2\n2 3\n3 1", "mail-department-labels.txt": "1 0\n2 0\n3 1"},
        {"papers.cites": "1\t2\n2\t3\n3\t1", "papers.content": b"\xff\0\1"},
        {"follows.csv": EDGES, "people.csv": PEOPLE, "places.csv": "city\nRome"},
        {"raw/edge.csv.gz": gzip.compress(b"1,2\n2,3\n3,1"), "raw/num-edge-list.csv": "3"},
        {
            "m.mtx": "%%MatrixMarket matrix coordinate pattern general\n%3 3 3\n1 2\n2 3\n3 1",
            "m_coord.mtx": "x",
        },
    ],
    ids=lambda files: next(iter(files)),
)
def test_the_graph_is_found_among_side_files(files):
    found = read_edge_list(zipped(files))
    assert found.edges.to_numpy().tolist() == ARCS
    assert all(name in " ".join(found.report.notes) for name in files)


@pytest.mark.parametrize(
    "nodes",
    [PEOPLE, "# index, name\n1,Ann\n2,Bo Lee\n3,Cy\n4,Di", "id:ID;name:string\n1;Ann\n2;Bo Lee\n3;Cy\n4;Di"],
)
def test_a_table_of_vertices_gives_their_properties(bundle, nodes):
    files = {"edges.csv": EDGES, "nodes.csv": nodes}
    assert read_edge_list(bundle(files)).vertices.to_dict("list") == NAMES
    assert read_edge_list(bundle(files), key="name").edges.iloc[0].tolist() == ["Ann", "Bo Lee"]


@pytest.mark.parametrize(("nodes", "cause"), [("id\n7\n8", "none of its columns"), ("id\n1\n2\n2", "line 4")])
def test_a_table_of_vertices_that_does_not_fit_gets_a_warning(bundle, nodes, cause):
    with pytest.warns(UserWarning, match=f"Passed over 'nodes.csv': {cause}"):
        found = read_edge_list(bundle({"edges.csv": EDGES, "nodes.csv": nodes}))
    assert found.vertices.to_dict("list") == {"id": [1, 2, 3]}


@pytest.mark.parametrize(
    "files",
    [
        {
            "part-00000-ab1.csv": "from,to\n1,2",
            "part-00001-f0c.csv": "",
            "part-00002-e.csv": "from,to\n2,3\n3,1\n",
            "_SUCCESS": "",
            ".part-00000.crc": b"\0",
        },
        {"g-10.txt.gz": gzip.compress(b"3 1"), "g-9.txt.gz": gzip.compress(b"1 2\n2 3")},
        {"part-0.json": '{"src": 1, "dst": 2}', "part-1.json": '{"src": 2, "dst": 3}\n{"src": 3, "dst": 1}'},
        {"part-r-00000": EDGES},
    ],
    ids=lambda files: next(iter(files)),
)
def test_parts_are_joined_in_order(bundle, files):
    assert read_edge_list(bundle(files)).edges.to_numpy().tolist() == ARCS


def test_parquet_parts_are_joined(bundle):
    frame = pd.DataFrame(ARCS, columns=["src", "dst"])
    files = {"part.0.parquet": frame[:1].to_parquet(), "part.1.parquet": frame[1:].to_parquet()}
    assert read_edge_list(bundle(files)).edges.to_numpy().tolist() == ARCS


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"part-0.csv": EDGES, "part-1.csv": "city,land,people\nRome,Italy,5"}, "different headers"),
        ({"train.csv": EDGES, "test.csv": EDGES}, "several files|not the parts of one table"),
        ({"g1.net": "*Vertices 2\n*Arcs\n1 2", "g2.net": "*Vertices 2\n*Arcs\n2 1"}, "several Pajek files"),
    ],
)
def test_files_that_are_not_one_table_are_refused(bundle, files, cause):
    with pytest.raises(InputError, match=cause):
        read_edge_list(bundle(files))
