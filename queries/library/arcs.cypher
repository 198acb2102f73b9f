// The member arcs of the maximal truss, each once. Does not visit the raw graph.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
//: include _arcs
RETURN u.key AS source, v.key AS target
