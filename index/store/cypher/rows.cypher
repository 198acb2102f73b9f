//: create_supernodes
UNWIND range(0, size($id) - 1) AS i
CREATE (:Supernode {build: $build, id: $id[i], kc: $kc[i], kf: $kf[i], since: $since, until: $forever})

//: create_superedges
UNWIND range(0, size($first) - 1) AS i
MATCH (a:Supernode {build: $build, id: $first[i]}) WHERE a.until = $forever
MATCH (b:Supernode {build: $build, id: $second[i]}) WHERE b.until = $forever
CREATE (a)-[:SUPEREDGE {kc: $kc[i], kf: $kf[i], since: $since, until: $forever}]->(b)

//: create_blocks
UNWIND range(0, size($id) - 1) AS i
MATCH (s:Supernode {build: $build, id: $id[i]}) WHERE s.until = $forever
CREATE (s)-[:HAS_MEMBERS {from_kc: $from_kc[i], arcs: $arcs[i], since: $since, until: $forever}]->
       (:MemberBlock {part: $part[i], width: $width[i], ends: $ends[i]})

//: create_vertices
// Many vertices enter the same supernodes, so each is looked up once and then known by its place in the list.
WITH COLLECT {
  UNWIND $entered AS id
  MATCH (s:Supernode {build: $build, id: id}) WHERE s.until = $forever
  RETURN s ORDER BY id
} AS entered
UNWIND range(0, size($number) - 1) AS i
CREATE (v:TrussVertex {
  build: $build, number: $number[i], since: $since, until: $forever, key: $key[i],
  out_checksum: $out_checksum[i], in_checksum: $in_checksum[i]
})
FOREACH (s IN [place IN $places[$starts[i]..$starts[i + 1]] | entered[place]] | CREATE (v)-[:ENTERS]->(s))

//: find_supernodes
// Each find_ and every_ statement binds `row`, and is continued by one of the actions below.
UNWIND $id AS id
MATCH (row:Supernode {build: $build, id: id})

//: find_superedges
UNWIND range(0, size($first) - 1) AS i
MATCH (a:Supernode {build: $build, id: $first[i]})
MATCH (b:Supernode {build: $build, id: $second[i]})
UNWIND [(a)-[r:SUPEREDGE]->(b) | r] AS row

//: find_blocks
// Grouped, so that a supernode's many blocks are not searched again for each part.
UNWIND range(0, size($id) - 1) AS i
WITH $id[i] AS id, $from_kc[i] AS from_kc, collect($part[i]) AS parts
MATCH (:Supernode {build: $build, id: id})-[row:HAS_MEMBERS {from_kc: from_kc}]->(block) WHERE block.part IN parts

//: find_vertices
UNWIND $number AS number
MATCH (row:TrussVertex {build: $build, number: number})

//: every_supernodes
MATCH (row:Supernode {build: $build}) WHERE row.id IS NOT NULL

//: every_superedges
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[row:SUPEREDGE]->()

//: every_blocks
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[row:HAS_MEMBERS]->()

//: every_vertices
MATCH (row:TrussVertex {build: $build}) WHERE row.number IS NOT NULL

//: open_blocks
WITH id, from_kc, row, block WHERE row.since <= $revision < row.until
RETURN id, from_kc, block.width, block.ends

//: retire
WITH row WHERE row.until = $forever
SET row.until = $revision

//: revive
WITH row WHERE $revision < row.until < $forever
WITH row LIMIT $limit
SET row.until = $forever
RETURN count(*)

//: where_retired
WITH row WHERE row.until <= $revision
WITH row LIMIT $limit

//: where_unpublished
WITH row WHERE row.since > $revision
WITH row LIMIT $limit

//: delete_supernodes
DETACH DELETE row
RETURN count(*)

//: delete_superedges
DELETE row
RETURN count(*)

//: delete_blocks
WITH row, endNode(row) AS block
DELETE row DETACH DELETE block
RETURN count(*)

//: delete_vertices
DETACH DELETE row
RETURN count(*)

//: numbers_of_build
MATCH (v:TrussVertex {build: $build}) WHERE v.number IS NOT NULL
RETURN coalesce(max(v.number) + 1, 0)

//: delete_build_vertices
MATCH (v:TrussVertex {build: $build}) WHERE $first <= v.number < $last
DETACH DELETE v

//: delete_build_relationships
// One supernode can have more relationships than fit in a transaction.
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
WITH s LIMIT $limit
MATCH (s)-[r]-()
WITH DISTINCT r LIMIT $limit
WITH r, CASE type(r) WHEN 'HAS_MEMBERS' THEN endNode(r) END AS block
DELETE r DETACH DELETE block
RETURN count(*)

//: delete_build_supernodes
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
WITH s LIMIT $limit
WITH s WHERE NOT EXISTS { (s)--() }
DELETE s
RETURN count(*)
