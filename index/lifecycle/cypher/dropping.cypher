//: unlink_answers
MATCH (:TrussAnswer {graph: $graph})-[link]-() WITH DISTINCT link LIMIT $limit
DELETE link
RETURN count(*)

//: delete_answers
MATCH (answer:TrussAnswer {graph: $graph}) WITH answer LIMIT $limit
DETACH DELETE answer
RETURN count(*)
