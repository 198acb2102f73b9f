// The vertices of the maximal truss. Opens no block of arcs.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
//: include _truss
UNWIND reached AS s
MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until
WITH DISTINCT v
RETURN v.key AS vertex
