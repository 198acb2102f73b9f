"""Every arc's skyline, one part of the graph at a time: for a graph that is too large, and for a cluster."""
