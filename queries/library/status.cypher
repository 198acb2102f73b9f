// The index's figures, and whether the graph's counts have changed since. No row means no index.
// :param {graph: 'eat'}
//: include _changes
RETURN arcs_changed OR nodes_changed AS stale,
       index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
       index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max
