//: save
// Writing the answer's node first takes its lock, so two saves under one name do not mix.
MERGE (answer:TrussAnswer {graph: $graph, name: $name})
SET answer += $properties, answer.saved = datetime()
WITH answer
CALL (answer) { MATCH (answer)-[link:INCLUDES]->() DELETE link }
CALL (answer) {
  MATCH (member:`<label>`) WHERE member.`<key>` IN $keys
  CREATE (answer)-[:INCLUDES {query: member.`<key>` IN $query, score: $scores[toString(member.`<key>`)]}]->(member)
  RETURN count(*) AS members
}
RETURN members

//: format
MATCH (answer:TrussAnswer {graph: $graph, name: $name})
RETURN answer.format AS format

//: delete
MATCH (answer:TrussAnswer {graph: $graph, name: $name})
DETACH DELETE answer
