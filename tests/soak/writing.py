"""The process that writes, and that may be killed. It is forked from one that has the kernels loaded."""

import logging
import warnings

import numpy as np

from condtruss import CondTrussError
from condtruss.database import batches
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.incremental.repair import repair
from condtruss.index.lifecycle import planner  # noqa: F401 - so that no fork has to import it
from condtruss.index.summary.connectivity import LevelEdges, bridges, incident, roots_at
from condtruss.index.summary.tables import lay_out
from tests.databases import connect
from tests.graphs import as_arcs, clique


def perform(settings, write, in_steps, outcome):
    """Send None, or the error that the write raised on purpose."""
    warnings.simplefilter("ignore")
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    if in_steps:
        batches.WHOLE_ROWS, batches.BATCH_ROWS = 0, 12
    try:
        with connect(settings) as db:
            write.perform(db)
    except CondTrussError as error:
        outcome.send(str(error))
    else:
        outcome.send(None)


def _load_kernels():
    arcs = as_arcs(clique(range(5)) - {(0, 1)})
    skylines = decompose(arcs)
    layout, payloads = lay_out(arcs, skylines)
    payloads.block_ends(layout.every_row()["blocks"])
    repair(arcs, skylines, added=as_arcs({(0, 1)}, 5), removed=as_arcs({(2, 3)}, 5))
    joints = LevelEdges(*[arcs.sources] * 4)
    bridges(joints, joints), roots_at(joints, 5, 0, 0), incident(*arcs[1:], np.ones(5, np.bool_))


_load_kernels()
