//: relabel
// Moves $limit nodes to another label. `hand_over` may follow, and `count` ends the statement.
// A constraint of the user's must never see the old graph and the new at once. So out of sight, a
// relationship has its unique properties under aliases, and a node has its other labels in a property.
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
CALL (page) {
  UNWIND CASE WHEN $hiding THEN page ELSE [] END AS n
  WITH n, [name IN labels(n) WHERE NOT name IN $own] AS names WHERE names <> []
  REMOVE n:$(names)
  SET n.`condtruss labels` = names
}
CALL (page) {
  UNWIND CASE WHEN $showing THEN page ELSE [] END AS n
  WITH n, n.`condtruss labels` AS names WHERE names IS NOT NULL
  REMOVE n.`condtruss labels`
  SET n:$(names)
}

//: hand_over
// Each of those nodes gives its other labels and relationships to the twin with its key, or takes them back.
// A relationship goes before its copy comes.
WITH page, [n IN page | toStringOrNull(n.id)] AS texts
WITH page, texts + [text IN texts WHERE toString(toIntegerOrNull(text)) = text | toInteger(text)] AS spellings
WITH page, COLLECT { MATCH (twin:`<twin>`) WHERE twin.id IN spellings RETURN twin } AS twins
WITH page, COLLECT {
  UNWIND CASE WHEN $showing THEN twins + page ELSE page + twins END AS n
  WITH toStringOrNull(n.id) AS text, collect(n) AS pair WHERE (pair[0]:`<twin>`) <> (pair[-1]:`<twin>`)
  RETURN [pair[0], pair[-1]]
} AS pairs
CALL (pairs) {
  UNWIND CASE WHEN $hiding THEN pairs ELSE [] END AS pair
  WITH pair[0].`condtruss labels` AS names, pair[1] AS taker WHERE names IS NOT NULL
  SET taker.`condtruss labels` = names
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
  WITH n, toStringOrNull(n.id) AS text, toIntegerOrNull(n.id) AS number WHERE n.`condtruss labels` IS NOT NULL
  WITH n WHERE NOT EXISTS { MATCH (twin:`<label>`) WHERE twin.id IN [text, CASE toString(number) WHEN text THEN number END] }
  UNWIND n.`condtruss labels` AS name WITH name, count(*) AS times RETURN [name, times]
}, COLLECT {
  UNWIND page AS n
  UNWIND keys(n) AS name WITH name, count(*) AS times WHERE NOT name IN $kept + 'condtruss labels' RETURN [name, times]
}

//: respell_members
// A saved answer without links lists keys, which must be of the type that the ids have now.
MATCH (n:`<label>`) WITH n.id IS :: STRING AS is_text LIMIT 1
MATCH (answer:TrussAnswer {graph: $graph}) WHERE answer.members IS NOT NULL
FOREACH (name IN ['members', 'query'] | SET answer[name] = CASE
  WHEN is_text THEN [key IN answer[name] | toString(key)]
  ELSE [key IN answer[name] WHERE toString(toIntegerOrNull(key)) = toString(key) | toInteger(key)]
END)
