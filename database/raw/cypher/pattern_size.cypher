//: behind
// The node through which most of one source's arcs run, and how many sources and targets it joins.
MATCH (near) WHERE id(near) = $node_id
MATCH (near)-[via:`<types>`]->(far:`<label>`)
WITH near, via, far LIMIT $most
UNWIND [] + via AS path
UNWIND nodes(path) AS hub
WITH hub, far WHERE hub <> near AND hub <> far
WITH hub, collect(DISTINCT far) AS reached
WITH hub, size(reached) AS targets, reached[0] AS near ORDER BY targets DESC, COUNT { (hub)--() } DESC LIMIT 1
CALL (hub, near) {
  MATCH (near)<-[via:`<types>`]-(far:`<label>`)
  WITH via, far LIMIT $most
  WITH far WHERE any(path IN [] + via WHERE hub IN nodes(path))
  RETURN count(DISTINCT far) AS sources
}
CALL (hub, near) {
  MATCH (near)-[via:`<types>`]->(far:`<label>`)
  WITH via WHERE any(path IN [] + via WHERE hub IN nodes(path))
  WITH via LIMIT 1
  RETURN count(*) AS itself
}
RETURN hub, sources + itself AS sources, targets
