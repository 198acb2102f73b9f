"""D-truss decomposition of a graph that fits in memory: the skyline trussness of every arc.

The definitions and the two nested peels are those of Liu, Zhao, Huang, Xu and Gao, "Truss-based Community
Search over Large Directed Graphs" (SIGMOD 2020), on which ConDTruss (Ai et al.) builds its index. We depart
from them in how the work is done: triangles are listed in advance, the values of kc are peeled side by side,
and a truss that a higher kc cannot change is not peeled again.

The phases are:

edges → triangles → cycles (the outer peel, by kc) → flows (at each kc, the inner peel, by kf) → points

`cycle_levels` runs the two peels side by side, and `cascade` is the kernel of both.
"""
