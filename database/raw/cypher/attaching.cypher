//: names
CALL () { CALL db.labels() YIELD label RETURN collect(label) AS labels }
CALL () { CALL db.relationshipTypes() YIELD relationshipType RETURN collect(relationshipType) AS types }
RETURN labels, types

//: key_indexes
SHOW RANGE INDEXES YIELD labelsOrTypes, properties
WHERE labelsOrTypes = [$label] AND properties = [$key]
RETURN count(*) AS indexes
