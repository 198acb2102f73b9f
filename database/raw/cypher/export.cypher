//: page
// The driver's cost is per row, so a row holds a thousand vertices.
MATCH (n:`<label>`) WITH n SKIP $first LIMIT $count
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, 1000) AS first
WITH nodes[first..first + 1000] AS page
RETURN [a IN page | a.`<key>`] AS keys,
       [a IN page | [(a)-[:`<types>`]->(b:`<label>`) WHERE $with_arcs | b.`<key>`]] AS targets

//: hub
MATCH (a:`<label>`) WITH a SKIP $node LIMIT 1
RETURN a.`<key>` AS key, COLLECT {
  MATCH (a)-[r:`<types>`]->(b:`<label>`)
  RETURN b.`<key>` SKIP $first LIMIT $count
} AS targets

//: keyless_example
MATCH (n:`<label>`) WHERE n.`<key>` IS NULL
RETURN elementId(n) AS element, keys(n) AS properties LIMIT 1
