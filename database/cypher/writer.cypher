//: lock
// Never committed: the uniqueness constraint alone makes a second writer wait.
CREATE (:TrussLock {graph: $graph})

//: claim
MERGE (writer:TrussWriter {graph: $graph})
ON CREATE SET writer.format = $format
ON MATCH SET writer.inherited = true
SET writer.owner = $owner, writer.steps = []
RETURN properties(writer) AS journal

//: fence
// Takes the node's lock before it reads the owner.
MATCH (writer:TrussWriter {graph: $graph})
SET writer.touched = true
WITH writer WHERE writer.owner = $owner
SET writer.steps = ([$step] + writer.steps)[..$remembered], writer += $journal
RETURN true AS owned

//: was_committed
MATCH (writer:TrussWriter {graph: $graph})
SET writer.touched = true
RETURN $step IN writer.steps AS done

//: release
MATCH (writer:TrussWriter {graph: $graph})
SET writer.touched = true
WITH writer WHERE writer.owner = $owner
DELETE writer

//: journal
MATCH (writer:TrussWriter {graph: $graph})
RETURN properties(writer) AS journal
