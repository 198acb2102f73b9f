//: neighbours
// Each vertex's successors and, with $inward, its predecessors, with the checksums of what was read and those
// that the index stores. With $inward it lists the neighbours that the summary puts in a truss of the level,
// and otherwise those among $keys. It gives up, with no lists, at $most relationships.
WITH COLLECT {
  MATCH (near:`<label>`) WHERE near.`<key>` IN $keys
  CALL (near) {
    MATCH (near)-[:`<types>`]->(far:`<label>`)
    RETURN far, true AS outward
    UNION ALL
    WITH near WHERE $inward
    MATCH (near)<-[:`<types>`]-(far:`<label>`)
    RETURN far, false AS outward
  }
  RETURN [near, far, outward] LIMIT $most
} AS relationships
CALL (relationships) {
  UNWIND CASE WHEN size(relationships) < $most THEN relationships ELSE [] END AS relationship
  WITH relationship[0] AS near, relationship[1] AS far, relationship[2] AS outward WHERE near <> far
  WITH far, outward, collect(DISTINCT near) AS nears
  WITH far.`<key>` AS key, outward, nears WHERE key IS NOT NULL
  OPTIONAL MATCH (v:TrussVertex {build: $build, key: key}) WHERE v.since <= $revision < v.until
  WITH outward, nears, (v.number + 1) * 1103515245 % 2147483647 AS x,
       CASE WHEN NOT $inward THEN CASE WHEN key IN $keys THEN key END
            WHEN EXISTS { (v)-[:ENTERS]->(s) WHERE s.kc >= $kc AND s.kf >= $kf } THEN key END AS listed
  UNWIND nears AS near
  WITH near, outward, collect(listed) AS listed,
       CASE count(x) WHEN count(*) THEN sum(x * x % 2147483629) ELSE -1 END AS checksum
  RETURN collect([near.`<key>`, outward, checksum, listed]) AS lists
}
RETURN size(relationships) AS relationships, lists, COLLECT {
  UNWIND $keys AS key
  MATCH (v:TrussVertex {build: $build, key: key}) WHERE v.since <= $revision < v.until
  RETURN [key, v.out_checksum, v.in_checksum]
} AS stored
