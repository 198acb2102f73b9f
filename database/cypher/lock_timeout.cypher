//: marked
SHOW TRANSACTIONS YIELD transactionId, status, metaData
WHERE metaData[$key] = $tag
RETURN transactionId AS id, status, status STARTS WITH 'Blocked' AS blocked

//: end
TERMINATE TRANSACTIONS $ids
