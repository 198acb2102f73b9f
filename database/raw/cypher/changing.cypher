//: stored
UNWIND range(0, size($sources) - 1) AS row
MATCH (a:`<label>` {`<key>`: $sources[row]})
MATCH (b:`<label>` {`<key>`: $targets[row]})
WITH row WHERE EXISTS { (a)-[:`<types>`]->(b) }
RETURN collect(row) AS rows

//: remove
UNWIND range(0, size($sources) - 1) AS row
MATCH (a:`<label>` {`<key>`: $sources[row]})
MATCH (b:`<label>` {`<key>`: $targets[row]})
UNWIND [(a)-[r:`<types>`]->(b) | r] AS r
DELETE r
RETURN collect(DISTINCT row) AS rows

//: add
// Without $keep, a row is passed over if a relationship says all that it says. With a list in $ignored, that
// relationship must also have no other properties but those.
UNWIND range(0, size($sources) - 1) AS row
MERGE (a:`<label>` {`<key>`: $sources[row]})
MERGE (b:`<label>` {`<key>`: $targets[row]})
WITH a, b, coalesce($properties[row], {}) AS wanted
WHERE $keep OR NOT EXISTS {
  (a)-[old:`<types>`]->(b)
  WHERE all(name IN keys(wanted) WHERE old[name] = wanted[name])
    AND ($ignored IS NULL OR all(name IN keys(old) WHERE name IN keys(wanted) + $ignored))
}
CREATE (a)-[r:`<type>`]->(b)
SET r += wanted

//: delete_bare
// A node that holds nothing but its key and our label would not be there after a fresh load either.
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
WITH n WHERE NOT EXISTS { (n)--() } AND size(keys(n)) = 1 AND size(labels(n)) = 1
DELETE n
