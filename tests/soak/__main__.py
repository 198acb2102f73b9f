"""Run writes until enough faults have hit them, and stop at the first state that should not be."""

import argparse
import dataclasses
import logging
import multiprocessing
import random
import tempfile
import threading
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import neo4j
import psutil

from condtruss import NotFoundError, ServerError
from condtruss.database.local.server import LocalServer
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.queries.cypher_library import library_query
from tests.databases import assert_no_debris, census, connect, eventually, rows
from tests.graphs import pairs_of
from tests.relay import COMMIT, relay_to
from tests.servers import SMALL, VERSION
from tests.soak import first_load, model, writing

FAULTS = {"kill the writer": 10, "lose a reply": 4, "cut one connection": 3, "cut all connections": 3}
FAULTS["kill the server"] = 1  # seldom, since a start takes as long as ten writes
# In these stages of a load that is too large for one transaction, the raw graph is partly changed.
MIDWAY = {"retiring", "promoting", "demoting", "restoring", "appending"}
STAGES = {  # of a load in steps that goes through, and of one that is refused
    "replace": (["retiring", "promoting", "sweeping"], ["promoting", "demoting", "restoring", "undone"]),
    "append": (["appending", "sweeping"], ["appending", "undone"]),
}
WRITERS = "SHOW TRANSACTIONS YIELD metaData WHERE metaData.condtruss_tag IS NOT NULL RETURN count(*)"


class Soak:
    def __init__(self, server, relay, db, forks, seed):
        self.server, self.relay, self.db, self.forks = server, relay, db, forks
        self.settings = dataclasses.replace(server.start(), uri=relay.uri)
        self.rng = random.Random(seed)
        self.state = model.State()
        self.answers = [None]  # those that readers may get, from some place in this list on
        self.earliest = 0
        self.lengths = {}  # how many requests each kind of write took the last time
        self.tally = {name: Counter() for name in ("faults", "writes", "stages", "outcomes", "readings")}
        self.outages = 0  # odd while the server is down

    def round(self, fault):
        old = self.state
        write, in_steps = model.random_write(self.rng, old), self.rng.random() < 0.5
        new = write.after(old)
        refused, new = (False, new) if new.is_allowed() else (True, old)
        self.answers.append(new.answer)
        hit, error = self._write(write, in_steps, fault, self._aim(write, in_steps, refused))
        told = f"{write} in_steps={in_steps}, fault {hit}, ended with {error!r}, from {old}"

        if error != "killed":
            assert (error is not None) == refused or (hit and "does not answer" in str(error)), told
        allowed = [new] if error is None else [old, new]
        eventually(lambda: rows(self.db, WRITERS) == [(0,)])
        if self._stage() in MIDWAY:
            assert model.observed(self.db).skylines == old.skylines, told
        else:
            seen = model.observed(self.db)
            assert seen in allowed, f"{told} to {seen}"
            allowed = [seen]
        # Sometimes what is left to clear up falls to the next write, and so meets the next fault.
        if len(allowed) == 2 or write.kind.startswith("drop") or self.rng.random() < 0.5:
            self._clear_up()
            seen = model.observed(self.db)
            assert seen in allowed, f"{told} to {seen} after clearing up"

        self.state = seen
        self.answers.append(seen.answer)
        self.earliest = len(self.answers) - 1
        self.tally["writes"][write.kind] += 1
        self.tally["outcomes"]["refused" if refused else "new state" if seen == new else "old state"] += 1
        if seen.emails and self.rng.random() < 0.4:
            self.state = model.decorate(self.db, self.rng, seen)

    def keep_reading(self, done):
        with connect(self.server.start()) as db:
            while not done.wait(0.5):
                for reader in (_read_in_python, _read_in_cypher):
                    earliest, outages = self.earliest, self.outages
                    try:
                        answer = reader(db)
                    except (ServerError, neo4j.exceptions.DriverError, neo4j.exceptions.Neo4jError):
                        if outages % 2 == 0 and outages == self.outages:
                            raise
                    else:
                        assert answer in self.answers[earliest:], f"{reader.__name__} got {answer}"
                        self.tally["readings"][reader.__name__.removeprefix("_read_").replace("_", " ")] += 1

    def _aim(self, write, in_steps, refused):
        """Often one of a load's stages, some of which are too short for chance to find."""
        if not in_steps or write.kind not in STAGES or self.rng.random() < 0.25:
            return None
        return self.rng.choice(STAGES[write.kind][refused]).encode()

    def _write(self, write, in_steps, fault, stage):
        """Returns the fault if it hit, and the write's error: None, a message or "killed"."""
        kind, sent, hit = (write.kind, in_steps), [], threading.Event()
        at = self.rng.randrange(6 if stage else self.lengths.get(kind, 40))
        # The writer need not wait for its last request, so a fault can be on its way when it has ended.
        striking, is_over = threading.Lock(), threading.Event()
        kills_both = self.rng.random() < 0.5
        received, outcome = self.forks.Pipe(duplex=False)
        writer = self.forks.Process(target=writing.perform, args=(self.settings, write, in_steps, outcome))

        def on_request(line, data):
            with striking:
                if not is_over.is_set():
                    strike_if_due(line, data)

        def strike_if_due(line, data):
            if sent or not stage or stage in data:
                sent.append(data)
            if hit.is_set() or len(sent) <= at + 3 or (fault == "lose a reply" and not data.endswith(COMMIT)):
                return
            hit.set()
            self.tally["stages"][self._stage() or f"elsewhere in {write.kind}"] += 1
            if fault == "kill the server":
                self.outages += 1
                psutil.Process(self.server.status().pid).kill()
            if fault == "kill the writer" or (fault == "kill the server" and kills_both):
                writer.kill()  # the request still reaches the server
            line.loses_reply = fault == "lose a reply"
            to_cut = {"cut one connection": [line], "cut all connections": self.relay.lines}
            for each in to_cut.get(fault, []):
                each.cut()

        self.relay.lines.clear()
        self.relay.on_request = on_request
        writer.start()
        outcome.close()
        deadline = time.monotonic() + 600
        while writer.is_alive():
            assert time.monotonic() < deadline, f"{write} hangs"
            writer.join(0.05)
            self._restart_if_killed()
        with striking:
            is_over.set()
        self._restart_if_killed()
        assert writer.exitcode in (0, -9), f"{write} crashed"
        if hit.is_set():
            self.tally["faults"][fault] += 1
        if writer.exitcode == 0 and not stage:
            self.lengths[kind] = len(sent)
        return fault if hit.is_set() else None, "killed" if writer.exitcode else received.recv()

    def _restart_if_killed(self):
        if self.outages % 2:
            eventually(lambda: not self.server.status().running)
            self.server.start()
            eventually(self._answers)
            self.outages += 1

    def _answers(self):
        with suppress(neo4j.exceptions.DriverError):
            return rows(self.db, "RETURN 1")

    def _stage(self):
        return next((stage for (stage,) in rows(self.db, "MATCH (w:TrussWriter) RETURN w.load")), None)

    def _clear_up(self):
        with maintaining(self.db._connection, "g"):
            pass
        stored = census(self.db)
        assert not [label for label in stored if label.startswith(("TrussStaged", "TrussRetired"))], stored
        assert stored["TrussGraph"] == (stored["g"] + stored["VIP"] > 0), stored
        if stored["TrussIndex"]:
            assert_no_debris(self.db, self.db.graph("g"))
        else:
            assert not {"Supernode", "TrussVertex", "MemberBlock", "TrussWriter"} & {*stored}, stored


def _read_in_python(db):
    with suppress(NotFoundError):
        return _spelled(pairs_of(db.graph("g").truss("0", 1, 0).edges))


def _read_in_cypher(db):
    question = {"graph": "g", "vertices": [0, "0"], "kc": 1, "kf": 0, "match": "any"}
    return _spelled(rows(db, library_query("arcs"), **question)) or None


def _spelled(pairs):
    return frozenset((str(u), str(v)) for u, v in pairs)


def interrupt_first_loads(forks, number, seed):
    """Interrupt so many loads into an empty home, each in another way, and count what came of it."""
    faults = random.Random(seed).sample(first_load.FAULTS, min(number, len(first_load.FAULTS)))
    return Counter(first_load.interrupt_a_first_load(forks, *fault) for fault in faults)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=300)
    parser.add_argument("--first-loads", type=int, default=len(first_load.FAULTS))
    parser.add_argument("--seed", type=int, default=1)
    options, start, done = parser.parse_args(), time.monotonic(), threading.Event()
    warnings.simplefilter("ignore")
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload([writing.__name__])
    first_loads = interrupt_first_loads(forks, options.first_loads, options.seed)
    with ExitStack() as cleanup:
        home = cleanup.enter_context(tempfile.TemporaryDirectory())
        server = LocalServer(Path(home), version=VERSION, config=SMALL)
        cleanup.callback(server.stop)
        db = cleanup.enter_context(connect(server.start()))
        for constraint in model.CONSTRAINTS:
            rows(db, constraint)
        soak = Soak(server, cleanup.enter_context(relay_to(server.start().uri)), db, forks, options.seed)
        reading = cleanup.enter_context(ThreadPoolExecutor()).submit(soak.keep_reading, done)
        cleanup.callback(done.set)
        # Each kind of fault in its share, even in a short run.
        faults = [*FAULTS, *soak.rng.choices(list(FAULTS), list(FAULTS.values()), k=options.faults)]
        faults = soak.rng.sample(faults[: options.faults], options.faults)
        while (so_far := soak.tally["faults"].total()) < options.faults and not reading.done():
            soak.round(faults[so_far])
    reading.result()
    print(f"Seed {options.seed}, Neo4j {VERSION}: nothing found in {time.monotonic() - start:.0f} s.")
    for name, counts in (soak.tally | {"interrupted first loads": first_loads}).items():
        print(f"{counts.total():,} {name}: {', '.join(f'{kind} {n:,}' for kind, n in counts.most_common())}")


if __name__ == "__main__":
    main()
