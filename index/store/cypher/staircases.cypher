//: total
MATCH ()-[r:`<types>`]->() RETURN count(r)

//: page
// Continued by `taken`, `erase` or `missing`.
MATCH (a)-[r:`<types>`]->(b) WITH a, r, b SKIP $first LIMIT $count
WITH a, r, b, (a:`<label>` AND b:`<label>` AND a.`<key>` IS NOT NULL AND b.`<key>` IS NOT NULL) AS inside

//: taken
// Inside the graph any value is in the way. Outside it, one that we would later take for a staircase of ours.
RETURN count(*) AS seen, count(CASE WHEN r.`<staircase>` IS NOT NULL AND (inside OR (
  r.`<staircase>` IS :: LIST<INTEGER>
  AND none(other IN $others WHERE all(n IN [a, b] WHERE any(label IN labels(n) WHERE label IN other)))
)) THEN 1 END) AS found

//: write
// Finds nodes with IN, which is one pass over the label even when the key has no index.
MATCH (a:`<label>`) WHERE a.`<key>` IN $sources
WITH a, $staircases[toString(a.`<key>`)] AS by_target
MATCH (a)-[r:`<types>`]->(b:`<label>`)
WITH r, by_target[toString(b.`<key>`)] AS staircase
WHERE staircase IS NOT NULL AND coalesce(r.`<staircase>` <> staircase, true)
SET r.`<staircase>` = staircase

//: erase
// From relationships that have left the graph, or from all.
CALL (a, r, b, inside) {
  WITH a, r, b, inside
  WHERE r.`<staircase>` IS :: LIST<INTEGER> NOT NULL
    AND CASE WHEN inside THEN $everywhere OR a = b
        ELSE none(other IN $others WHERE all(n IN [a, b] WHERE any(label IN labels(n) WHERE label IN other))) END
  REMOVE r.`<staircase>`
} IN TRANSACTIONS OF $limit ROWS
RETURN count(*) AS seen, 0 AS found

//: missing
RETURN count(*) AS seen, count(CASE WHEN inside AND a <> b AND r.`<staircase>` IS NULL THEN 1 END) AS found
