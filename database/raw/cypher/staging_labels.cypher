//: unique_ids
CREATE CONSTRAINT `<constraint>` IF NOT EXISTS FOR (n:`<on>`) REQUIRE n.id IS UNIQUE

//: drop_constraint
DROP CONSTRAINT `<constraint>` IF EXISTS

//: relabel
MATCH (n:`<old>`) WITH n LIMIT $limit
REMOVE n:`<old>` SET n:`<new>`
RETURN count(*)

//: count
MATCH (n:`<on>`) RETURN count(n)

//: delete_relationships
// A hub's relationships go in batches too, which DETACH DELETE cannot do.
MATCH (n:`<on>`) WITH n LIMIT $limit
MATCH (n)-[r]-() WITH DISTINCT r LIMIT $limit
DELETE r
RETURN count(*)

//: delete_nodes
MATCH (n:`<on>`) WITH n LIMIT $limit
WITH n WHERE NOT EXISTS { (n)--() }
DELETE n
RETURN count(*)
