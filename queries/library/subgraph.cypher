// The real nodes and relationships of the maximal truss, which Browser draws.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
//: include _arcs
WITH u.key AS key, collect(v.key) AS targets
MATCH (a:`<label>`) WHERE a.`<key>` = key
MATCH (a)-[r:`<types>`]->(b:`<label>`)
WITH a, r, b WHERE b.`<key>` IN targets
RETURN a AS source, r AS relationship, b AS target
