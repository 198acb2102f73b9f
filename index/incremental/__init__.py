"""Incremental maintenance of the skylines: after a change, recompute only what it can reach.

At each level this follows the truss maintenance of Huang, Cheng, Qin, Tian and Yu, "Querying K-Truss
Community in Large and Dynamic Graphs" (SIGMOD 2014): a deletion peels outwards, and an insertion collects
candidates and evicts those that lack support. We depart from it with two kinds of support, many changes at
once, and a budget of work after which the graph is decomposed afresh.
"""
