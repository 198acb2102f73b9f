//: block_sizes
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[members:HAS_MEMBERS]->() WHERE members.since <= $revision < members.until
RETURN collect(s.id) AS ids, collect(members.from_kc) AS from_kc, collect(members.arcs) AS arcs
