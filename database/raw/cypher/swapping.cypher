//: relabel
// Moves $limit nodes to another label. `hand_over` may follow, and `count` ends the statement.
MATCH (n:`<old>`) WITH n LIMIT $limit
REMOVE n:`<old>` SET n:`<new>`
WITH collect(n) AS page
CALL (page) {
  UNWIND $renames AS rename
  UNWIND page AS n
  MATCH (n)-[r:LINKS_TO]->(other)
  WHERE r[rename[0]] IS NOT NULL AND (other:`<old>` OR other:`<new>`)
  WITH r, rename[0] AS before, rename[1] AS after, r[rename[0]] AS value
  SET r[before] = null, r[after] = value
}

//: hand_over
// Each of those nodes gives its other labels and relationships to the twin with its key, or takes them back.
// The old one goes before the copy comes, or a constraint of the user's would see both.
WITH page, [n IN page | toStringOrNull(n.id)] AS texts
WITH page, texts + [text IN texts WHERE toString(toIntegerOrNull(text)) = text | toInteger(text)] AS spellings
WITH page, COLLECT { MATCH (twin:`<twin>`) WHERE twin.id IN spellings RETURN twin } AS twins
WITH page, COLLECT {
  UNWIND CASE WHEN $back THEN twins + page ELSE page + twins END AS n
  WITH toStringOrNull(n.id) AS text, collect(n) AS pair WHERE (pair[0]:`<twin>`) <> (pair[-1]:`<twin>`)
  RETURN [pair[0], pair[-1]]
} AS pairs
CALL (pairs) {
  UNWIND pairs AS pair
  WITH pair[0] AS giver, pair[1] AS taker
  WITH giver, taker, [name IN labels(giver) WHERE NOT name IN $own] AS names WHERE names <> []
  REMOVE giver:$(names)
  SET taker:$(names)
}
CALL (pairs) {
  UNWIND pairs AS pair
  WITH pair[0] AS giver, pair[1] AS taker
  MATCH (giver)-[r]->(other) WHERE NOT (r:LINKS_TO AND other:`<label>`|`<staged>`|`<retired>`)
  WITH taker, other, r, type(r) AS kind, properties(r) AS kept
  DELETE r
  CREATE (taker)-[copy:$(kind)]->(other) SET copy = kept
}
CALL (pairs) {
  UNWIND pairs AS pair
  WITH pair[0] AS giver, pair[1] AS taker
  MATCH (giver)<-[r]-(other) WHERE NOT (r:LINKS_TO AND other:`<label>`|`<staged>`|`<retired>`)
  WITH taker, other, r, type(r) AS kind, properties(r) AS kept
  DELETE r
  CREATE (taker)<-[copy:$(kind)]-(other) SET copy = kept
}

//: count
RETURN size(page)

//: losses
// For a page of the retired nodes: how often each type, label and property goes with them.
MATCH (n:`<retired>`) WITH n SKIP $first LIMIT $count
WITH collect(n) AS page
RETURN size(page), COLLECT {
  UNWIND page AS n
  MATCH (n)-[r]-(other) WHERE NOT (r:LINKS_TO AND other:`<retired>`) AND (startNode(r) = n OR NOT other:`<retired>`)
  WITH type(r) AS name, count(*) AS times RETURN [name, times]
}, COLLECT {
  UNWIND page AS n
  UNWIND labels(n) AS name WITH name, count(*) AS times WHERE NOT name IN $own RETURN [name, times]
}, COLLECT {
  UNWIND page AS n
  UNWIND keys(n) AS name WITH name, count(*) AS times WHERE NOT name IN $kept RETURN [name, times]
}

//: respell_members
// A saved answer without links lists keys, which must be of the type that the ids have now.
MATCH (n:`<label>`) WITH n.id IS :: STRING AS is_text LIMIT 1
MATCH (answer:TrussAnswer {graph: $graph}) WHERE answer.members IS NOT NULL
FOREACH (name IN ['members', 'query'] | SET answer[name] = CASE
  WHEN is_text THEN [key IN answer[name] | toString(key)]
  ELSE [key IN answer[name] WHERE toString(toIntegerOrNull(key)) = toString(key) | toInteger(key)]
END)
