//: remove
UNWIND range(0, size($sources) - 1) AS row
MATCH (a:`<label>` {`<key>`: $sources[row]})
MATCH (b:`<label>` {`<key>`: $targets[row]})
UNWIND [(a)-[r:`<types>`]->(b) | r] AS r
DELETE r

//: add
UNWIND range(0, size($sources) - 1) AS row
MERGE (a:`<label>` {`<key>`: $sources[row]})
MERGE (b:`<label>` {`<key>`: $targets[row]})
WITH a, b, row WHERE NOT EXISTS { (a)-[:`<types>`]->(b) }
CREATE (a)-[r:`<type>`]->(b)
SET r += coalesce($properties[row], {})

//: delete_bare
// A node that holds nothing but its key and our label would not be there after a fresh load either.
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
WITH n WHERE NOT EXISTS { (n)--() } AND size(keys(n)) = 1 AND size(labels(n)) = 1
DELETE n
