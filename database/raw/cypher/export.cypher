//: neighbours_by_page
// The driver's cost is per row, so a row holds a thousand vertices.
MATCH (n:`<label>`)
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, 1000) AS first
WITH nodes[first..first + 1000] AS page
RETURN [a IN page | a.`<key>`] AS keys,
       [a IN page | [(a)-[:`<types>`]->(b:`<label>`) WHERE $with_arcs | b.`<key>`]] AS targets

//: neighbours_by_row
// Slow, but it needs no transaction memory.
MATCH (a:`<label>`)
RETURN [a.`<key>`] AS keys, [[]] AS targets, true AS own
UNION ALL
MATCH (a:`<label>`)-[:`<types>`]->(b:`<label>`) WHERE $with_arcs
RETURN [a.`<key>`] AS keys, [[b.`<key>`]] AS targets, false AS own

//: keyless_example
MATCH (n:`<label>`) WHERE n.`<key>` IS NULL
RETURN elementId(n) AS element, keys(n) AS properties LIMIT 1
