//: taken
// Inside the graph any value is in the way. Outside it, one that we would later take for a staircase of ours.
MATCH (a)-[r:`<types>`]->(b) WHERE r.`<staircase>` IS NOT NULL
WITH a, r, b
WHERE (a:`<label>` AND b:`<label>`)
   OR (r.`<staircase>` IS :: LIST<INTEGER> AND none(label IN $others WHERE label IN labels(a) AND label IN labels(b)))
RETURN elementId(r) AS example LIMIT 1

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
MATCH (a)-[r:`<types>`]->(b)
CALL (a, r, b) {
  WITH a, r, b
  WHERE r.`<staircase>` IS :: LIST<INTEGER> NOT NULL
    AND CASE WHEN a:`<label>` AND b:`<label>` THEN $everywhere OR a = b
        ELSE none(label IN $others WHERE label IN labels(a) AND label IN labels(b)) END
  REMOVE r.`<staircase>`
} IN TRANSACTIONS OF $limit ROWS

//: missing
MATCH (a:`<label>`)-[r:`<types>`]->(b:`<label>`) WHERE a <> b AND r.`<staircase>` IS NULL
RETURN elementId(r) AS example LIMIT 1
