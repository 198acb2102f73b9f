//: match_ends
// This or `merge_ends` begins `stored`, `remove` and `add`.
UNWIND range(0, size($sources) - 1) AS row
MATCH (a:`<label>` {`<key>`: $sources[row]})
MATCH (b:`<label>` {`<key>`: $targets[row]})

//: merge_ends
UNWIND range(0, size($sources) - 1) AS row
MERGE (a:`<label>` {`<key>`: $sources[row]})
MERGE (b:`<label>` {`<key>`: $targets[row]})

//: stored
MATCH (a)-[:`<types>`]->(b:`<label>`)
RETURN collect(DISTINCT row) AS rows

//: remove
UNWIND COLLECT {
  MATCH (a)-[r:`<types>`]->(b:`<label>`)
  RETURN DISTINCT r
} AS r
WITH row, r, type(r) AS type, labels(startNode(r)) AS start_labels, labels(endNode(r)) AS end_labels
DELETE r
RETURN type, start_labels, end_labels, count(*) AS relationships, collect(row) AS rows

//: add
// Without $keep, a row is passed over if a relationship says all that it says. With a list in $ignored, that
// relationship must also have no other properties but those.
WITH a, b, coalesce($properties[row], {}) AS wanted
WHERE $keep OR NOT EXISTS {
  MATCH (a)-[old:`<types>`]->(b:`<label>`)
  WITH old WHERE all(name IN keys(wanted) WHERE old[name] = wanted[name])
    AND ($ignored IS NULL OR all(name IN keys(old) WHERE name IN keys(wanted) + $ignored))
  RETURN old
}
CREATE (a)-[r:`<type>`]->(b)
SET r += wanted

//: group_added
RETURN type(r) AS type, labels(a) AS start_labels, labels(b) AS end_labels, count(*) AS relationships

//: delete_bare
// A node that holds nothing but what we gave it would not be there after a fresh load either.
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
WITH n WHERE NOT EXISTS { (n)--() } AND all(name IN keys(n) WHERE name IN $ours) AND size(labels(n)) = 1
DELETE n
