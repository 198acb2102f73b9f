"""Swap staged nodes for a graph's own: in one transaction if that fits, else in steps that can be undone.

A new node takes over what the user had added to the old node of its key: other labels and relationships.
"""

from collections import Counter
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import neo4j

from condtruss.database import batches
from condtruss.database.raw.catalog import RawGraph, count_change, save_graph
from condtruss.database.raw.overlaps import touched_by_nodes
from condtruss.database.raw.staging_labels import EVERY_NODE, Labels
from condtruss.database.schema import FORMAT
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.runtime.errors import BusyError, ServerError, TooLargeError, UnreachableError
from condtruss.runtime.terminal import counted

_CYPHER = statements_of(__name__)
_NODES_PER_PAGE = 200_000


class _Stage(NamedTuple):
    """One stage of a swap in steps: its statement, and the names of the stages that can come next."""

    statement: str
    following: str
    undone_from: str | None  # for a stage that goes forward


def alias(labels: Labels, name: str) -> str:
    """Name the property in which a staged or retired relationship hides a value that must be unique."""
    return f"{labels.staged} {name}"


def swap(writer: Writer, graph: RawGraph, size: int) -> None:
    """Make the staged nodes the graph, up to the stage `sweeping`. `size` counts old and new nodes."""
    labels, stages = Labels(writer), _stages(writer)
    touched = touched_by_nodes(writer.connection, graph) if graph.loads else []

    def count_load(transaction: neo4j.Transaction) -> None:
        save_graph(transaction, graph)
        count_change(transaction, [graph.name, *touched])

    def at_once(transaction: neo4j.Transaction) -> None:
        if graph.loads:
            for name in ("retiring", "promoting"):
                transaction.run(stages[name].statement, _parameters(writer, name), limit=EVERY_NODE).consume()
            _respell_members(writer, transaction)
        else:
            transaction.run(labels.relabelling(labels.staged, labels.live), limit=EVERY_NODE).consume()
        count_load(transaction)

    if size <= 10 * batches.WHOLE_ROWS:  # a label weighs far less than a relationship
        with suppress(TooLargeError):
            return writer.commit(at_once, load="sweeping")
    labels.constrain(labels.staged)  # so that each step finds its twins without a scan
    writer.commit(count_load, load="retiring", overlapping=touched, format=FORMAT)
    return continue_swap(writer)


def continue_swap(writer: Writer) -> None:
    """Go through the stages that are left of a swap or of its undoing. A refusal turns the swap around."""
    stages = _stages(writer)
    while stage := stages.get(name := writer.journal["load"]):
        try:
            batches.drain(writer, stage.statement, description="Swapping nodes", **_parameters(writer, name))
        except (ServerError, BusyError) as error:
            if stage.undone_from and not isinstance(error, UnreachableError):
                writer.record(load=stage.undone_from, format=FORMAT)
            raise
        if stage.following == "sweeping":
            writer.commit(partial(_respell_members, writer), load="sweeping")
        else:
            writer.record(load=stage.following)


def hand_over_late(writer: Writer) -> None:
    """Carry over the relationships that retired nodes still hold after a swap in format 1."""
    labels = Labels(writer)
    statement = _hand_over(labels, labels.retired, labels.staged, twin=labels.live)
    batches.drain(writer, statement, description="Relinking", **_parameters(writer, "sweeping"))


def losses(writer: Writer, columns: list[str]) -> list[str]:
    """Describe in sentences what is lost with the retired nodes. `columns` are the new nodes' properties."""
    labels, tallies = Labels(writer), [Counter[str]() for _ in range(3)]
    statement = labels.fill(_CYPHER["losses"])

    def page(first: int, count: int) -> int:
        [(nodes, *lists)] = writer.connection.read(statement, first=first, count=count, kept=columns)
        for tally, pairs in zip(tallies, lists, strict=True):
            tally.update(dict(pairs))
        return int(nodes)

    batches.in_pages(page, _NODES_PER_PAGE)
    types, extra_labels, properties = tallies
    gone = [f"{counted(number, 'relationship')} of the type {name!r}" for name, number in types.items()]
    gone += [f"the label {name!r} of {counted(number, 'node')}" for name, number in extra_labels.items()]
    lines = [f"With the nodes that are no longer in the graph went {', '.join(gone)}."] if gone else []
    if properties:
        lines.append(f"The new nodes lack properties that the old ones had: {', '.join(sorted(properties))}.")
    return lines


def _respell_members(writer: Writer, transaction: neo4j.Transaction) -> None:
    """Convert the keys that saved answers list to the type that the graph's ids have now."""
    transaction.run(Labels(writer).fill(_CYPHER["respell_members"]), graph=writer.graph).consume()


def _stages(writer: Writer) -> dict[str, _Stage]:
    labels = Labels(writer)
    live, staged, retired = labels.live, labels.staged, labels.retired

    def relabel(old: str, new: str) -> str:
        return labels.fill(_CYPHER["relabel"] + _CYPHER["count"], old=old, new=new)

    return {
        "retiring": _Stage(_hand_over(labels, live, retired, twin=staged), "promoting", "restoring"),
        "promoting": _Stage(relabel(staged, live), "sweeping", "demoting"),
        "demoting": _Stage(relabel(live, staged), "restoring", None),
        "restoring": _Stage(_hand_over(labels, retired, live, twin=staged), "undone", None),
    }


def _hand_over(labels: Labels, old: str, new: str, *, twin: str) -> str:
    """Write a statement that relabels nodes, and moves what users added to the `twin` with the same key."""
    clauses = _CYPHER["relabel"] + _CYPHER["hand_over"] + _CYPHER["count"]
    return labels.fill(clauses, old=old, new=new, twin=twin)


def _parameters(writer: Writer, stage: str) -> dict[str, Any]:
    hiding, showing = stage in ("retiring", "demoting"), stage in ("promoting", "restoring")
    labels, hidden = Labels(writer), writer.journal.get("hidden") or []
    renames = [[name, alias(labels, name)] for name in hidden if hiding]
    renames += [[alias(labels, name), name] for name in hidden if showing]
    return {"hiding": hiding, "showing": showing, "renames": renames, "own": labels.every}
