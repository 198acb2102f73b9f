// The member arcs of the maximal truss, still packed: the quickest form for a program.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
//: include _truss
UNWIND reached AS s
MATCH (s)-[members:HAS_MEMBERS]->(block)
WHERE members.from_kc <= kc AND members.since <= now < members.until
WITH collect(members) AS opened
UNWIND range(0, size(opened) - 1, 500) AS first
WITH opened[first..first + 500] AS page
RETURN [members IN page | endNode(members).ends] AS ends, [members IN page | endNode(members).width] AS widths,
       [members IN page | startNode(members).kf] AS kf
