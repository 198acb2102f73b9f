// The real nodes and relationships of the community, which Browser draws.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, limit: 500}
CALL (*) {
  //: include community
}
WITH source AS key, collect(target) AS targets, query_distance, reason
OPTIONAL CALL (key, targets) {
  MATCH (a:`<label>`) WHERE a.`<key>` = key
  MATCH (a)-[r:`<types>`]->(b:`<label>`)
  WITH a, r, b WHERE b.`<key>` IN targets
  RETURN a, r, b
}
RETURN a AS source, r AS relationship, b AS target, query_distance, reason
