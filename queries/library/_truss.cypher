// Gives one row with build, now, kc and the supernodes `reached` in the maximal truss, or none if it is empty.
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now, $vertices AS keys, coalesce($match = 'any', false) AS separately
//: include _group
WITH build, now, kc, reached WHERE reached IS NOT NULL
