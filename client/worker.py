"""Run the jobs that pipelines create in Cypher, and keep indexes current."""

import time
import warnings
from typing import Any

import pandas as pd

from condtruss.database.schema import check_format
from condtruss.graph import Graph
from condtruss.graphs import Database
from condtruss.index.store.metadata import find_index
from condtruss.jobs import QUEUE_FIELDS, Job, Outcome, claim_job, unfinished_jobs
from condtruss.queries.arguments import checked_vertices
from condtruss.queries.saved_answers import save_ranking
from condtruss.runtime.errors import (
    BusyError,
    CondTrussError,
    InputError,
    ServerError,
    UnreachableError,
    suggestion,
)
from condtruss.runtime.terminal import counted, note, warn
from condtruss.status import Status

_ATTACH_FIELDS = ("label", "type", "key", "undirected", "missing_keys")
_WRITE_FIELDS = ("write_skylines", "write_scores")
_SCORE_FIELDS = ("kc", "kf", "prefix")
_SEARCH_FIELDS = ("vertices", "kc", "kf", "name", "link", "explain")
_FIELDS_BY_TASK = {
    "build": (*_ATTACH_FIELDS, *_WRITE_FIELDS),
    "refresh": _WRITE_FIELDS,
    "truss": (*_SEARCH_FIELDS, "match"),
    "community": (*_SEARCH_FIELDS, "method"),
    "related": ("vertices", "limit", "name", "link"),
}
_TASKS = tuple(_FIELDS_BY_TASK)
_MOST_ATTEMPTS = 3
_BUSY_PAUSE_SECONDS = 5
_REST_PER_VERIFYING = 20  # so that verifying takes a twentieth of the time at most


class Worker:
    """Runs jobs one at a time. With `watch`, it also refreshes stale indexes while it has no job."""

    def __init__(self, db: Database, *, lease: float, watch: bool, **resources: Any) -> None:
        self._db = db
        self._connection = db._connection
        self._lease = lease
        self._watch = watch
        self._resources = resources
        self._verified_commit: frozenset[str] | None = None
        self._next_verifying = 0.0
        self._next_try: dict[str, float] = {}
        self.stopping = False  # a plain flag, since a signal handler must take no lock

    def run(self, *, once: bool, interval: float) -> None:
        """Run jobs until `stopping` is set or, with `once`, no job is left unfinished."""
        while not self.stopping:
            try:
                if job := claim_job(self._connection, self._lease):
                    self._attempt(job)
                    continue
                if self._watch:
                    self._refresh_changed()
                if once and not unfinished_jobs(self._connection):
                    return
            except ServerError as error:
                if once:
                    raise
                note(f"{error} Trying again.")
            wake = time.monotonic() + interval
            while not self.stopping and time.monotonic() < wake:
                time.sleep(min(interval, 0.1))

    def _attempt(self, job: Job) -> None:
        """Run a job and record how it ended, or queue it again if it cannot run now."""
        title = f"Job {job.fields['id']}"
        caught: list[warnings.WarningMessage] = []
        try:
            with job.held(), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                outcome = self._perform(job.fields)
        except BusyError:
            job.give_back(_BUSY_PAUSE_SECONDS)
        except (UnreachableError, KeyboardInterrupt):
            job.give_back(0)
            raise
        except Exception as error:  # whatever a job holds, it fails alone
            message = str(error) if isinstance(error, CondTrussError) else f"{type(error).__name__}: {error}"
            job.fail(message, _reported(title, caught))
            note(f"{title} failed: {message}")
        else:
            job.finish(outcome, _reported(title, caught))
            note(f"{title}: {outcome.result}")

    def _perform(self, fields: dict[str, Any]) -> Outcome:
        task = _checked_task(fields)
        graph_name: Any = fields.get("graph")
        if task in ("build", "refresh"):
            return self._build(graph_name, fields)
        graph, name = self._db.graph(graph_name), fields.get("name", f"job {fields['id']}")
        return self._rank(graph, fields, name) if task == "related" else self._search(graph, fields, name)

    def _build(self, name: str, fields: dict[str, Any]) -> Outcome:
        """Build or refresh an index. A build attaches its graph first, if the job defines one."""
        is_build = fields["task"] == "build"
        if is_build and (definition := _chosen(fields, *_ATTACH_FIELDS)):
            self._db.attach(name, **{"label": None, "key": None, **definition})
        graph = self._db.graph(name)
        report = (graph.build if is_build else graph.refresh)(**self._resources)
        if fields.get("write_skylines") is True:
            graph.write_skylines()
        if fields.get("write_scores") is True:
            graph.write_scores(**_chosen(fields, *_SCORE_FIELDS))
        return Outcome(report.headline())

    def _search(self, graph: Graph, fields: dict[str, Any], name: str) -> Outcome:
        """Find a truss or a community, and save it under the name."""
        ask, option = (graph.truss, "match") if fields["task"] == "truss" else (graph.community, "method")
        found = ask(fields.get("vertices", []), **_chosen(fields, "kc", "kf", option))
        explanation = _in_words(found.explain(fields["explain"])) if "explain" in fields else None
        found.save(name, link=fields.get("link", True))
        return Outcome(repr(found).strip("<>"), name, explanation)

    def _rank(self, graph: Graph, fields: dict[str, Any], name: str) -> Outcome:
        """Rank the related vertices, and save them under the name."""
        query = checked_vertices(fields.get("vertices", []))
        ranking = graph.related(query, fields.get("limit"))
        keys, scores = ranking["vertex"].tolist(), ranking["score"].tolist()
        link = fields.get("link", True)
        save_ranking(self._connection, graph.name, name, keys[: len(query)], keys, scores, link=link)
        asked = ", ".join(map(repr, query))
        return Outcome(f"related to {asked:.200}: {counted(len(keys), 'vertex', 'vertices')}", name)

    def _refresh_changed(self) -> None:
        """Refresh the stale indexes. It compares counts every time, and reads whole graphs now and then."""
        start, commit = time.monotonic(), self._connection.last_commit()
        is_due = start >= self._next_verifying
        checking, all_checked = 0.0, True
        for name in self._db.graphs():
            if time.monotonic() < self._next_try.get(name, 0):
                all_checked = False
                continue
            try:
                graph, before = self._db.graph(name), time.monotonic()
                status = graph.status()
                # A pattern's time window moves without any commit.
                if is_due and not status.stale and (commit != self._verified_commit or status.pattern):
                    status = graph.status(verify=True)
                checking += time.monotonic() - before
                if status.built and (status.stale or (is_due and self._has_other_node_count(status))):
                    note(f"Refreshed {name!r}: {graph.refresh(**self._resources).headline()}")
            except UnreachableError:
                raise
            except CondTrussError as error:
                note(f"Cannot refresh {name!r} now: {error}")
                self._next_try[name], all_checked = time.monotonic() + self._lease, False
        if is_due:
            self._verified_commit = commit if all_checked else None
            self._next_verifying = time.monotonic() + _REST_PER_VERIFYING * checking

    def _has_other_node_count(self, status: Status) -> bool:
        """Tell whether nodes without arcs came or went, which stops Cypher from earlier releases."""
        index = find_index(self._connection.read, status.name)
        return index is not None and index.raw_counts[0] != status.nodes


def _checked_task(fields: dict[str, Any]) -> str:
    """Return a job's task, unless the job must not run."""
    check_format(fields["format"], "The job")
    task = fields.get("task")
    if task not in _TASKS:
        raise InputError(
            f"A job's task is one of {', '.join(_TASKS)}, not {task!r:.60}{suggestion(task, _TASKS)}"
        )
    if "pattern" in fields:
        raise InputError(
            "A job cannot define a pattern, since its fields are data and never Cypher: "
            "attach the graph in Python or with `condtruss attach`, and let the job build it."
        )
    _warn_of_unused(fields, task)
    if fields["attempts"] > _MOST_ATTEMPTS:
        raise InputError(f"{_MOST_ATTEMPTS} workers died on this job: create it anew to try again.")
    return str(task)


def _chosen(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    """Pick those of the named fields that the job has. Neo4j stores no null, so a null field is absent."""
    return {name: fields[name] for name in names if name in fields}


def _in_words(explanation: pd.DataFrame) -> list[str]:
    """Write an explanation as a line per arc, or as the one reason why the vertex is left out."""
    arcs = explanation.astype(object).to_numpy().tolist()
    lines = [f"{u!r} -> {v!r}: cycles {cycles}, flows {flows}" for u, v, cycles, flows in arcs]
    return lines or [explanation.attrs["reason"]]


def _warn_of_unused(fields: dict[str, Any], task: str) -> None:
    """Name each field that the task does not read. It is no error, since a pipeline may keep its own."""
    known = ("graph", "task", *_FIELDS_BY_TASK[task], *(_SCORE_FIELDS if "write_scores" in fields else ()))
    for field in sorted(fields.keys() - {*known, *QUEUE_FIELDS}):
        if any(field in others for others in _FIELDS_BY_TASK.values()):
            warn(f"The field {field!r} does not apply to a {task} job, and was ignored.")
        else:
            warn(f"The field {field!r:.60} is unknown, and was ignored{suggestion(field, known)}")


def _reported(title: str, caught: list[warnings.WarningMessage]) -> str | None:
    """Log a job's warnings, and return as one text those that are meant for its author."""
    messages = {str(warning.message): warning.category for warning in caught}
    for message in messages:
        note(f"{title}: Warning: {message}")
    return " ".join(text for text, category in messages.items() if issubclass(category, UserWarning)) or None
