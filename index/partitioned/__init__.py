"""D-truss decomposition one partition at a time, for a graph that does not fit in memory, and for a cluster.

Upper bounds are lowered until they support each other. This is the local h-index iteration of Sariyüce,
Seshadhri and Pinar, "Local Algorithms for Hierarchical Dense Subgraph Discovery" (VLDB 2018). We depart from
it in two ways: a bound is a whole skyline, and each partition is lowered to its own fixed point in one task.
"""
