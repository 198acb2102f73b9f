"""What `community` and `truss` share: their options, and how they print, draw, explain and save an answer."""

import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from condtruss.cli.option_groups import OptionGroup
from condtruss.cli.options import DATABASE_PANEL, OUTPUT_PANEL, DrawingOptions, OutputOptions
from condtruss.cli.output import listed, records
from condtruss.cli.properties import with_answer_properties
from condtruss.queries.level_text import ONE_AXIS, level_text
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note, printable

if TYPE_CHECKING:
    import pandas as pd

    from condtruss import Answer
    from condtruss.graph_queries import GraphQueries

_FIRST_VERTICES = 60

QueryVertices = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="VERTEX",
        help="The query vertices, which the answer must hold. Put -- before one that begins with a dash.",
        show_default=False,
    ),
]
QueryFile = Annotated[
    Path | None,
    typer.Option(
        "--queries",
        help="Answer each line of this CSV file, in place of VERTEX. A line's cells are its query vertices. "
        "With a header, the columns named query or vertex hold them, and kc and kf give the line's level. "
        "A bad query is reported in its own row.",
        metavar="FILE",
    ),
]
Via = Annotated[
    Literal["summary", "skyline"],
    typer.Option(
        help="Search the index's summary, or the staircases that `build --write-skylines` has put on the "
        "relationships. Both give the same answer, and the summary is faster.",
        rich_help_panel=DATABASE_PANEL,
    ),
]


@dataclass
class AnswerOutput:
    """What the user wants done with an answer. Each field is an option of the command, or a group of them."""

    output: OutputOptions
    drawing: DrawingOptions
    only_vertices: Annotated[
        bool,
        typer.Option(
            "--vertices", help="List the vertices instead of the arcs.", rich_help_panel=OUTPUT_PANEL
        ),
    ] = False
    show: Annotated[
        str | None,
        typer.Option(
            help="Also print these properties of the nodes or relationships, such as name,amount.",
            metavar="NAME,...",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None
    explain: Annotated[
        str | None,
        typer.Option(
            help="Print the triangles that hold this vertex in the answer, or why it is left out.",
            metavar="VERTEX",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None
    save: Annotated[
        str | None,
        typer.Option(
            help="Also store the answer as a (:TrussAnswer) node of this name.",
            metavar="NAME",
            rich_help_panel=DATABASE_PANEL,
        ),
    ] = None
    link: Annotated[
        bool,
        typer.Option(
            help="With --save, link that node to the members' nodes, or only list their keys on it.",
            rich_help_panel=DATABASE_PANEL,
        ),
    ] = True

    def __post_init__(self) -> None:
        if self.explain is not None and (self.show or self.only_vertices):
            raise InputError("--explain goes without --show and --vertices.")
        if not self.link and self.save is None:
            raise InputError("--no-link goes with --save NAME.")

    def read_queries(self, vertices: list[str] | None, file: Path | None) -> "pd.DataFrame | None":
        """Read the file of `--queries`, or return None if the command has query vertices instead."""
        if not file:
            if not vertices:  # said here, since `--file` would first spend its time on the index
                raise InputError("Give at least one query vertex.")
            return None
        from condtruss.cli.query_files import read_queries

        if any((vertices, self.save, self.drawing, self.show, self.explain)):
            raise InputError("--queries goes without vertices, --save, --html, --show and --explain.")
        return read_queries(file)

    def print_many(self, rows: "pd.DataFrame", graph: "GraphQueries") -> None:
        """Print a row for each query. CSV and JSON list its members too."""
        members = [[] if answer is None else answer.vertices for answer in rows["answer"]]
        rows = rows.drop(columns="answer")
        output = self.output._replace(undirected=graph._undirected())
        output.rows(rows if output.format == "table" else rows.assign(members=members))
        if failed := int(rows["error"].notna().sum()):
            note(f"{failed:,} of {counted(len(rows), 'query', 'queries')} failed: see the column `error`.")

    def print_one(self, found: "Answer", title: str, *, at_default_level: bool) -> None:
        """Print an answer, and draw and save it if the options ask for that."""
        # The rows come first, so that nothing is drawn or saved if a name is wrong.
        rows = self._rows(found) if self.explain is None else found.explain(self.explain)
        if at_default_level:
            flags = f"--kc {found.kc} --kf {found.kf}"
            level = f"k = {found.kc} (--kc {found.kc})" if found._undirected else flags
            note(f"Using the default level: {level}. `condtruss levels` lists the others.")
        if self.drawing:
            found.to_html(self.drawing.path, label=self.drawing.label, properties=self.drawing.properties)
            note(f"Drew it in {self.drawing.path}.")
        if self.save is not None:
            found.save(self.save, link=self.link)
            note(f"Saved it as {self.save!r}.")
        if self.output.format == "json":
            self._print_json(found, rows)
        else:
            self._print_text(found, title, rows)

    def _rows(self, found: "Answer") -> "pd.DataFrame":
        import pandas as pd

        rows = pd.DataFrame({"vertex": found.vertices}) if self.only_vertices else found.edges
        return with_answer_properties(rows, found, self.show) if self.show and found else rows

    def _print_json(self, found: "Answer", rows: "pd.DataFrame") -> None:
        facts = {"query": found.query, **found._figures(), "stale": found.stale, "vertices": found.vertices}
        if self.explain is not None:
            facts["explanation"] = {**rows.attrs, "arcs": records(rows)}
        elif self.show or not self.only_vertices:
            facts["nodes" if self.only_vertices else "edges"] = records(rows)
        self.output.json(facts)

    def _print_text(self, found: "Answer", title: str, rows: "pd.DataFrame") -> None:
        if found.reason:
            note(f"The answer is empty. {found.reason}")
        why_left_out = rows.attrs.get("reason")
        if self.output.format == "csv":
            if why_left_out:
                note(why_left_out)
            return self.output.rows(rows)
        if found._undirected and not (found.reason or why_left_out):  # which explain k themselves
            note(ONE_AXIS)
        print(answer_in_words(found, title, with_vertices=not self.only_vertices))
        if why_left_out:
            print(f"\n{printable(why_left_out)}")
        elif found:
            print()
            self.output.rows(rows, verbatim=rows.columns)
        return None


AnswerOptions = Annotated[AnswerOutput, OptionGroup(AnswerOutput)]


def answer_in_words(found: "Answer", title: str, *, with_vertices: bool = True) -> str:
    """Describe an answer: a line with its query, level and size, and then its first vertices."""
    figures = found._figures()
    distance = f", query distance {figures['query_distance']}" if figures["query_distance"] else ""
    size = found._size() + distance
    query, members = (listed(keys, _FIRST_VERTICES) for keys in (found.query, found.vertices))
    names = textwrap.wrap(members, 100, break_on_hyphens=False) if with_vertices else []
    level = level_text((found.kc, found.kf), found._undirected)
    return "\n  ".join([f"{title} of {query} at {level}: {size}", *names])
