//: outline
// From Neo4j's counts, so it reads no data. It lists some pairs of labels that no relationship joins.
CALL db.schema.visualization() YIELD nodes, relationships
RETURN nodes, relationships

//: nodes
MATCH (n:`<label>`) RETURN count(n)

//: ends
CALL () { MATCH (:`<label>`)-[r:`<type>`]->() RETURN count(r) AS total }
CALL () { MATCH (a:`<label>`)-[:`<type>`]->(b) RETURN a, b LIMIT $sample }
RETURN total, labels(a) AS starts, labels(b) AS ends, count(*) AS seen,
       max(a <> b AND EXISTS { (b)-[:`<type>`]->(a) }) AS mutual

//: trial
MATCH (source:`<label>`) WHERE EXISTS { (source)`<step>`() }
WITH source LIMIT $sample
RETURN sum(COUNT {
  MATCH `<pattern>` WHERE target:`<label>` AND target <> source
  WITH target LIMIT $most
  RETURN DISTINCT target
}) AS arcs, sum(COUNT { (source)`<step>`() }) AS steps
