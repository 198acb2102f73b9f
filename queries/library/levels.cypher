// Each vertex's highest levels. It is in a truss at these and at every level below one of them.
// :param {graph: 'eat', vertices: ['DRINK']}
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(s) WHERE v.since <= now < v.until
RETURN DISTINCT v.key AS vertex, s.kc AS kc, s.kf AS kf ORDER BY vertex, kc
