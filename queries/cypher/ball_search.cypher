//: around
// The neighbours that the summary puts in a truss of the level, unless there are $most in all.
WITH COLLECT {
  MATCH (near:`<label>`) WHERE near.`<key>` IN $keys
  CALL (near) {
    MATCH (near)-[:`<types>`]->(far:`<label>`)
    RETURN far
    UNION ALL
    MATCH (near)<-[:`<types>`]-(far:`<label>`)
    RETURN far
  }
  RETURN DISTINCT far LIMIT $most
} AS met
CALL (met) {
  UNWIND CASE WHEN size(met) < $most THEN met ELSE [] END AS far
  WITH far, far.`<key>` AS key
  MATCH (v:TrussVertex {build: $build, key: key}) WHERE v.since <= $revision < v.until
  WITH far, key WHERE EXISTS { (v)-[:ENTERS]->(s) WHERE s.kc >= $kc AND s.kf >= $kf }
  RETURN collect(key) AS keys, sum(COUNT { (far)-[:`<types>`]->() }) AS relationships
}
RETURN size(met) AS met, keys, relationships

//: among
// No row while a writer is at work: its change to the graph can show a moment before its revision does.
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
WITH collect(n) AS ball
WITH ball WHERE NOT EXISTS { (:TrussWriter {graph: $graph}) }
RETURN [a IN ball | a.`<key>`] AS keys, [a IN ball | COLLECT {
  MATCH (a)-[:`<types>`]->(b:`<label>`)
  WITH b WHERE b <> a AND b IN ball
  RETURN b.`<key>`
}] AS targets
