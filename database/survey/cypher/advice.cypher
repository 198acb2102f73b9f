//: share
// Of some relationships from the graph's nodes, how many stay inside it.
MATCH (a:`<label>`)-[:`<types>`]->(b) WITH a, b LIMIT $sample
RETURN count(*) AS seen, count(CASE WHEN a <> b AND b:`<label>` THEN 1 END) AS kept

//: any
MATCH (near:`<label>`)
MATCH (near)-[:`<types>`]->(far:`<label>`)
WITH near WHERE near <> far
WITH near LIMIT 1
RETURN count(*) AS seen, count(*) AS kept

//: total
CALL () { MATCH ()-[r:`<types>`]->() RETURN count(r) AS every }
CALL () { MATCH (:TrussAnswer)-[r:`<types>`]->() RETURN count(r) AS ours }
RETURN every - ours
