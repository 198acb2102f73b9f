//: stored
MATCH (n:`<label>`) WITH n SKIP $first LIMIT $count
WITH n, [name IN $names | n[name]] AS scores
RETURN count(*), collect(CASE WHEN any(score IN scores WHERE score IS NOT NULL) THEN [id(n), n.`<key>`, scores] END)

//: write
// Finds nodes with IN, which is one pass over the label even when the key has no index.
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
WITH n, $scores[toString(n.`<key>`)] AS scores
FOREACH (at IN range(0, size($names) - 1) | SET n[$names[at]] = scores[at])

//: erase
UNWIND $node_ids AS node_id
MATCH (n:`<label>`) WHERE id(n) = node_id
SET n += $nothing
