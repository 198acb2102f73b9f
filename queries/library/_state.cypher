// Returns what a community must know of the index, as a map. Checksums make the count of nodes needless.
//: include _changes
WITH *, coalesce(index.layout_with_checksums = index.layout, false) AS has_checksums
RETURN {build: index.build, revision: index.revision, updated: index.updated, checked: has_checksums,
        stale: arcs_changed OR nodes_changed AND NOT has_checksums}
