"""What a command does with one answer: save it, draw it, and print it or its data or an explanation."""

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

from condtruss.cli.output import Output, listed, records
from condtruss.pictures.page import Drawing
from condtruss.runtime.errors import InputError, suggestion
from condtruss.runtime.terminal import note, printable

if TYPE_CHECKING:
    import pandas as pd

    from condtruss import Answer

_FIRST_VERTICES = 60


@dataclass
class Delivery:
    output: Output
    only_vertices: bool
    show: str | None
    explain: str | None
    save: str | None
    link: bool
    drawing: Drawing | None

    def __post_init__(self) -> None:
        if self.explain is not None and (self.show or self.only_vertices):
            raise InputError("--explain goes without --show and --vertices.")
        if not self.link and self.save is None:
            raise InputError("--no-link goes with --save NAME.")

    def deliver(self, found: "Answer", title: str, *, at_default_level: bool) -> None:
        # First, so that a wrong name changes nothing.
        rows = self._rows(found) if self.explain is None else found.explain(self.explain)
        if at_default_level:
            level = f"--kc {found.kc} --kf {found.kf}"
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
            self._print(found, title, rows)

    def _rows(self, found: "Answer") -> "pd.DataFrame":
        import pandas as pd

        rows = pd.DataFrame({"vertex": found.vertices}) if self.only_vertices else found.edges
        return _with_properties(rows, found, self.show) if self.show and found else rows

    def _print_json(self, found: "Answer", rows: "pd.DataFrame") -> None:
        facts = {"query": found.query, **found._figures(), "stale": found.stale, "vertices": found.vertices}
        if self.explain is not None:
            facts["explanation"] = {**rows.attrs, "arcs": records(rows)}
        elif self.show or not self.only_vertices:
            facts["nodes" if self.only_vertices else "edges"] = records(rows)
        self.output.json(facts)

    def _print(self, found: "Answer", title: str, rows: "pd.DataFrame") -> None:
        if found.reason:
            note(f"The answer is empty. {found.reason}")
        absence = rows.attrs.get("reason")
        if self.output.format == "csv":
            if absence:
                note(absence)
            return self.output.rows(rows)
        print(overview(found, title, with_vertices=not self.only_vertices))
        if absence:
            print(f"\n{printable(absence)}")
        elif found:
            print()
            self.output._replace(rounded=False).rows(rows)
        return None


def overview(found: "Answer", title: str, *, with_vertices: bool = True) -> str:
    figures = found._figures()
    distance = f", query distance {figures['query_distance']}" if figures["query_distance"] else ""
    size = found._size() + distance
    query, members = (listed(keys, _FIRST_VERTICES) for keys in (found.query, found.vertices))
    names = textwrap.wrap(members, 100, break_on_hyphens=False) if with_vertices else []
    return "\n  ".join([f"{title} of {query} at ({found.kc}, {found.kf}): {size}", *names])


def _with_properties(rows: "pd.DataFrame", found: "Answer", show: str) -> "pd.DataFrame":
    """The vertices or arcs with the named properties. An arc has a node's property for both its ends."""
    ends = list(rows.columns)
    nodes = found.nodes().drop_duplicates("vertex").set_index("vertex")
    relationships = found.relationships() if len(ends) == 2 else rows
    names = list(dict.fromkeys(name.strip() for name in show.split(",")))
    of_arcs = set(relationships.columns).difference(ends)
    known = of_arcs.union(nodes.columns)
    for name in names:
        if name not in known:
            owners = "node or relationship" if len(ends) == 2 else "node"
            raise InputError(f"No {owners} of the answer has the property {name!r}{suggestion(name, known)}")
    if on_arcs := [name for name in names if name in of_arcs]:
        rows = relationships[[*ends, *on_arcs]]
    for name in (name for name in names if name in nodes):
        for end in ends:
            column = name if len(ends) == 1 else f"{end}.{name}"
            rows = rows.assign(**{column: nodes[name].astype(object).reindex(rows[end]).to_numpy()})
    return rows
