//: labels
MATCH (n:`<label>`)
UNWIND labels(n) AS label
RETURN collect(DISTINCT label)
