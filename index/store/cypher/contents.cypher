//: blocks
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[members:HAS_MEMBERS]->(block) WHERE members.since <= $revision < members.until
WITH s, block SKIP $first LIMIT $count
WITH collect([s, block]) AS found
UNWIND range(0, size(found) - 1, 500) AS first
WITH found[first..first + 500] AS page
RETURN [pair IN page | pair[0].kc] AS kc, [pair IN page | pair[0].kf] AS kf,
       [pair IN page | pair[1].width] AS widths, [pair IN page | pair[1].ends] AS ends

//: keys
UNWIND $numbers AS number
MATCH (v:TrussVertex {build: $build, number: number}) WHERE v.since <= $revision < v.until
RETURN collect(number) AS numbers, collect(v.key) AS keys
