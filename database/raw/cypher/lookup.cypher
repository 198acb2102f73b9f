//: counts
// Only these three shapes come from the count store, in constant time.
CALL () { MATCH (n:`<label>`) RETURN count(n) AS nodes }
CALL () { MATCH (:`<label>`)-[r:`<types>`]->() RETURN count(r) AS outgoing }
CALL () { MATCH ()-[r:`<types>`]->(:`<label>`) RETURN count(r) AS incoming }
OPTIONAL MATCH (graph:TrussGraph {name: $graph})
RETURN nodes, outgoing, incoming, graph.loads AS loads

//: present
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
RETURN collect(n.`<key>`) AS keys

//: any_key
MATCH (n:`<label>`)
RETURN n.`<key>` AS key LIMIT 1

//: similar
// Candidates for a suggestion: a slip spoils the start or the end of a name, seldom both.
MATCH (n:`<label>`)
WITH n.`<key>` AS key, toLower(toStringOrNull(n.`<key>`)) AS text
WHERE abs(size(text) - size($text)) <= 2 AND (left(text, 1) = left($text, 1) OR right(text, 2) = right($text, 2))
   OR text CONTAINS $text
WITH key
ORDER BY text = $text DESC, size([at IN range(0, size($text) - 2) WHERE text CONTAINS substring($text, at, 2)]) DESC,
         size(text)
LIMIT 200
RETURN collect(key) AS keys

//: degrees
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
RETURN collect([n.`<key>`, COUNT { (n)-[:`<types>`]->() } + COUNT { (n)<-[:`<types>`]-() }]) AS found

//: neighbours
MATCH (n:`<label>`) WHERE n.`<key>` IN $keys
RETURN collect([
  n.`<key>`,
  [[(n)-[:`<types>`]->(m:`<label>`) WHERE m.`<key>` IS NOT NULL | m.`<key>`],
   [(n)<-[:`<types>`]-(m:`<label>`) WHERE m.`<key>` IS NOT NULL | m.`<key>`]]
]) AS found
