//: tagged
SHOW TRANSACTIONS YIELD transactionId, status, metaData
WHERE metaData.condtruss_tag = $condtruss_tag
RETURN transactionId AS id, status, status STARTS WITH 'Blocked' AS blocked

//: end
TERMINATE TRANSACTIONS $ids
