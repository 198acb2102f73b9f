//: foreign_indexes
SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' AND NOT name STARTS WITH $prefix
RETURN count(*) AS count

//: unfinished
// Only an imported journal has no steps: a writer sets them when it claims one.
MATCH (journal:TrussWriter {load: 'sweeping', format: $format}) WHERE journal.steps IS NULL
RETURN journal.graph AS graph, journal.owner AS owner
