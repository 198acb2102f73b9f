//: unique_ids
CREATE CONSTRAINT `<constraint>` IF NOT EXISTS FOR (n:`<on>`) REQUIRE n.id IS UNIQUE

//: drop_constraint
DROP CONSTRAINT `<constraint>` IF EXISTS

//: relabel
MATCH (n:`<from>`) WITH n LIMIT $limit
REMOVE n:`<from>` SET n:`<to>`
RETURN count(*)

//: merge_edges
// Adds a staged relationship unless the graph has one with the same ends and properties.
MATCH (n:`<staged>`) WITH n LIMIT $limit
MATCH (n)-[new]-() WITH DISTINCT new LIMIT $limit
WITH new, startNode(new).id AS source, endNode(new).id AS target, properties(new) AS wanted
MERGE (a:`<label>` {id: source})
MERGE (b:`<label>` {id: target})
WITH new, a, b, wanted, EXISTS {
  (a)-[old:LINKS_TO]->(b)
  WHERE all(name IN keys(wanted) WHERE old[name] = wanted[name])
    AND all(name IN keys(old) WHERE name IN keys(wanted) OR name = $staircases)
} AS known
FOREACH (_ IN CASE WHEN known THEN [] ELSE [1] END | CREATE (a)-[r:LINKS_TO]->(b) SET r = wanted)
DELETE new
RETURN count(*)

//: merge_vertices
MATCH (n:`<staged>`) WITH n LIMIT $limit
WITH n WHERE NOT EXISTS { (n)--() }
MERGE (kept:`<label>` {id: n.id})
SET kept += properties(n)
DELETE n
RETURN count(*)

//: move_saved_members
MATCH (answer:TrussAnswer)-[link:INCLUDES]->(old:`<retired>`)
WITH answer, link, old LIMIT $limit
OPTIONAL MATCH (new:`<label>` {id: old.id})
FOREACH (_ IN CASE WHEN new IS NULL THEN [] ELSE [1] END | CREATE (answer)-[:INCLUDES]->(new))
DELETE link
RETURN count(*)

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
