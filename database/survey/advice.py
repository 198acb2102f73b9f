"""Warn of an attached graph that leaves out most of the data, and suggest a better definition."""

from contextlib import suppress

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import raw_counts
from condtruss.database.statements import as_typed, statements_of
from condtruss.database.survey.routes import labels_of
from condtruss.database.survey.suggestions import Survey
from condtruss.runtime.errors import ServerError, TooLargeError, suggestion
from condtruss.runtime.terminal import counted, warn

_CYPHER = statements_of(__name__)
_SAMPLE = 10_000
_MOST_HOPS_NAMED = 5


def warn_if_hollow(connection: Connection, graph: RawGraph, inside: int | None = None) -> None:
    """Warn if an attached graph has no arcs, or leaves out most relationships of its types.

    `inside` is how many relationships it has, loops apart. Without it, a sample tells.
    """
    if inside is None:
        try:
            [(seen, kept)] = connection.read(
                graph.fill(_CYPHER["any" if graph.pattern else "share"]), sample=_SAMPLE
            )
        except TooLargeError:  # the build will tell
            return
        inside = kept * raw_counts(connection.read, graph)[1] // seen if seen > 1 else kept
    total = 0 if graph.pattern else connection.read(graph.fill(_CYPHER["total"]))[0][0]
    if inside and 2 * inside >= total:
        return
    left_out = f"leaves out about {total - inside:,} of the {counted(total, 'relationship')} of its types"
    advice = ""
    with suppress(ServerError):  # advice is not worth a failure
        survey = Survey(connection, graph.labels)
        advice = _where_its_types_lead(survey, graph) + _what_to_try(survey, graph)
    warn(f"The graph {graph.name!r} {left_out if inside else 'has no arcs'}. {advice}".rstrip())


def undirected_hint(graph: RawGraph) -> str:
    """Return a sentence on the option undirected, with a leading space, unless the graph has that option."""
    if graph.undirected:
        return ""
    verb = "attach" if graph.attached else "load"
    return f" If its arcs mean both ways, {verb} it with undirected=True (--undirected)."


def _where_its_types_lead(survey: Survey, graph: RawGraph) -> str:
    hops = [hop for hop in survey.hops if hop.type in graph.types][:_MOST_HOPS_NAMED]
    places = [f"{hop.type} goes from {hop.start[0]} to {hop.end[0]}" for hop in hops]
    facts = f"{', and '.join(places)}. " if places else ""
    if graph.pattern:
        known = {hop.type for hop in survey.hops}
        for name in (name for name in graph.types if name not in known):
            facts += f"No relationship with the type {name!r} was seen{suggestion(name, known)} "
        facts += "Check the pattern's directions, labels and WHERE. "
    return facts


def _what_to_try(survey: Survey, graph: RawGraph) -> str:
    """Give the command for the best other graph, keeping the labels and types if that is possible."""
    others = labels_of(hop for hop in survey.hops if hop.type in graph.types)
    this_one = not graph.pattern and (graph.label, f"(source)-[:{as_typed(graph.types[0])}]->(target)")
    for labels, types in ((graph.labels, graph.types), (others, graph.types), (graph.labels, ())):
        for found in survey.suggestions(labels, types):
            if (found.label, found.pattern) != this_one:
                first = f"Run `{found.prepare}`, and then" if found.prepare else "Try"
                return f"{first}: {found.command}"
    return "`condtruss suggest` lists what can be attached."
