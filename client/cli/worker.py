"""The command `worker`."""

import signal
from typing import Annotated

import typer

from condtruss.cli.options import Connected, Memory, Scheduler, Threads
from condtruss.runtime.terminal import note


def worker(
    once: Annotated[
        bool, typer.Option("--once", help="Exit when no job is left, as suits cron or Airflow.")
    ] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Also refresh each index whose graph has changed.")
    ] = False,
    interval: Annotated[
        float, typer.Option(help="How long to wait between checks for new jobs.", metavar="SECONDS", min=0.01)
    ] = 1,
    lease: Annotated[
        float,
        typer.Option(
            help="How long until another worker takes over a dead one's job.", metavar="SECONDS", min=1
        ),
    ] = 30,
    threads: Threads = None,
    memory: Memory = None,
    scheduler: Scheduler = None,
    *,
    db: Connected,
) -> None:
    """Run the jobs that Cypher pipelines queue as (:TrussJob) nodes.

    On SIGTERM or Ctrl-C it finishes its job and exits. On a second one it puts the job back at once.
    """
    from condtruss.worker import Worker

    runner = Worker(db, lease=lease, watch=watch, threads=threads, memory=memory, scheduler=scheduler)

    def stop(*_: object) -> None:
        if runner.stopping:
            raise KeyboardInterrupt
        runner.stopping = True

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
    if not once:
        note("Waiting for jobs.")
    runner.run(once=once, interval=interval)
