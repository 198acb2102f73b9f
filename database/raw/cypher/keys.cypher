//: unique
// The properties that at least half of the sample has, each time with an integer or a short text of its own.
MATCH (n:`<label>`) WITH n LIMIT $sample
WITH collect(n) AS nodes
UNWIND nodes AS n
UNWIND keys(n) AS name
WITH size(nodes) AS nodes, name, n[name] AS value
WITH nodes, name, count(*) AS uses, collect(DISTINCT CASE
  WHEN value IS :: INTEGER THEN toString(value)
  WHEN value IS :: STRING THEN CASE WHEN size(value) <= 200 THEN value END
END) AS spellings
WHERE size(spellings) = uses AND 2 * uses >= nodes
RETURN name, spellings, nodes

//: indexed
SHOW RANGE INDEXES YIELD labelsOrTypes, properties WHERE labelsOrTypes = [$label] AND size(properties) = 1
RETURN properties[0]

//: add_key
MATCH (n:`<label>`) WHERE n.`<key>` IS NULL SET n.`<key>` = randomUUID()

//: keyless_example
MATCH (n:`<label>`) WHERE n.`<key>` IS NULL
RETURN elementId(n) AS element, keys(n) AS properties LIMIT 1
