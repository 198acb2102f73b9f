// How many vertices and arcs the maximal truss has. Opens no block of arcs.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
//: include _truss
WITH COUNT {
  UNWIND reached AS s
  MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until
  RETURN DISTINCT v
} AS vertices, COLLECT {
  UNWIND reached AS s
  MATCH (s)-[members:HAS_MEMBERS]->() WHERE members.from_kc <= kc AND members.since <= now < members.until
  RETURN members.arcs
} AS blocks
WITH vertices, reduce(total = 0, arcs IN blocks | total + arcs) AS arcs
RETURN sum(vertices) AS vertices, sum(arcs) AS arcs
