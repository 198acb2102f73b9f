// Whether the vertices share a truss at this level.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
//: include _truss
RETURN count(*) > 0 AS shared
