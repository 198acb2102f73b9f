//: nodes
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
RETURN n.`<key>` AS vertex, labels(n) AS labels, properties(n) AS properties

//: relationships
MATCH (a:`<label>`) WHERE a.`<key>` IN $sources
MATCH (a)-[r:`<types>`]->(b:`<label>`)
WITH a, r, b WHERE b.`<key>` IN $targets
RETURN a.`<key>` AS source, b.`<key>` AS target, r, [elementId(a), elementId(b)] AS ends
