//: claim
MERGE (writer:TrussWriter {graph: $graph})
ON CREATE SET writer.format = $format, writer.owner = $owner
FOREACH (_ IN CASE WHEN writer.format <= $known THEN [1] ELSE [] END |
  SET writer.inherited = coalesce(writer.owner <> $owner, true) OR coalesce(writer.inherited, false)
  SET writer.owner = $owner, writer.steps = []
)
RETURN properties(writer) AS journal

//: fence
// Takes the node's lock before it reads the owner.
MATCH (writer:TrussWriter {graph: $graph})
SET writer.touched = true
WITH writer WHERE writer.owner = $owner
SET writer.steps = [step IN writer.steps WHERE step >= $oldest] + $step, writer += $journal
RETURN true AS owned

//: was_committed
MATCH (writer:TrussWriter {graph: $graph})
SET writer.touched = true
RETURN writer.owner = $owner AND $step IN writer.steps AS done

//: release
MATCH (writer:TrussWriter {graph: $graph})
SET writer.touched = true
WITH writer WHERE writer.owner = $owner
DELETE writer

//: journal
MATCH (writer:TrussWriter {graph: $graph})
RETURN properties(writer) AS journal
