//: running
SHOW TRANSACTIONS YIELD transactionId, database, currentQuery, parameters, metaData
WHERE database = $database
  AND (metaData.condtruss_reader = $graph OR (metaData.condtruss_reader IS NULL AND currentQuery CONTAINS $label))
RETURN transactionId AS id, metaData.condtruss_reader AS graph, currentQuery AS text, parameters
