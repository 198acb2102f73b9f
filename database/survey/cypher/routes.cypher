//: outline
// From Neo4j's counts, so it reads no data. It lists some pairs of labels that no relationship joins.
CALL db.schema.visualization() YIELD nodes, relationships
RETURN nodes, relationships

//: nodes
MATCH (n:`<label>`) RETURN count(n)

//: sample
// About $sample of the first $scanned relationships. A hash of the id spreads them evenly, the same way each time.
CALL () { MATCH (:`<label>`)-[r:`<type>`]->() RETURN count(r) AS total }
CALL (total) {
  MATCH (a:`<label>`)-[r:`<type>`]->(b)
  WITH a, r, b LIMIT $scanned
  WHERE id(r) % 65521 * 40503 % 65521 < 65521.0 * $sample / CASE WHEN total < $scanned THEN total ELSE $scanned END
  RETURN a, b LIMIT 2 * $sample
}
WITH total, a, b, COUNT { (a)-[:`<type>`]->() } AS out_degree, COUNT { (b)<-[:`<type>`]-() } AS in_degree
RETURN total, labels(a) AS starts, labels(b) AS ends, collect([id(a), id(b), out_degree, in_degree]) AS sampled
