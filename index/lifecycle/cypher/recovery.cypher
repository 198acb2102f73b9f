//: readers
SHOW TRANSACTIONS YIELD transactionId, currentQuery, metaData
WHERE metaData.condtruss_reader = $graph OR (metaData.condtruss_reader IS NULL AND currentQuery CONTAINS $label)
RETURN collect(transactionId) AS ids
