"""The report of what reading has guessed and counted."""

from dataclasses import dataclass, field

from condtruss.runtime.terminal import counted, printable

_DELIMITER_NAMES = {" ": "spaces", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "pipes"}


@dataclass
class ReadReport:
    """What was guessed and counted. A field that does not apply to the format is None."""

    format: str = ""
    compression: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    source: str | None = None  # the input's own names for the two ends
    target: str | None = None
    columns: list[str] = field(default_factory=list)  # the edge properties
    vertex_columns: list[str] = field(default_factory=list)
    rows: int = 0  # edges as the input lists them
    skipped: int = 0  # rows left out because they lack an end
    repeats: int = 0  # rows merged into an equal row
    undirected: int = 0  # rows that became both arcs
    edges: int = 0
    loops: int = 0
    vertices: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # signs that the graph is not the one meant

    def lines(self) -> list[str]:
        """The report in plain sentences, without the warnings, which reading has already issued."""
        form = [self.format, self.compression, self.encoding]
        if self.delimiter:
            form.append(f"separated by {_DELIMITER_NAMES.get(self.delimiter, repr(self.delimiter))}")
        lines = [f"Read {counted(self.rows, 'row')} ({', '.join(filter(None, form))})."]
        if self.source is not None:
            first_row = {True: "The first row is a header. ", False: "The first row is data. ", None: ""}
            lines.append(f"{first_row[self.header]}Edges run from {self.source!r} to {self.target!r}.")
        lines += self.notes
        if self.undirected:
            lines.append(f"Made both arcs of {counted(self.undirected, 'undirected edge')}.")
        for owner, names in (("Edge", self.columns), ("Vertex", self.vertex_columns)):
            if names:
                lines.append(f"{owner} properties: {', '.join(names)}.")
        lines.append(
            f"Found {counted(self.edges, 'edge')} and {counted(self.vertices, 'vertex', 'vertices')};"
            f" kept {counted(self.loops, 'self-loop')} and merged {counted(self.repeats, 'repeated row')}."
        )
        return [printable(line) for line in lines]
