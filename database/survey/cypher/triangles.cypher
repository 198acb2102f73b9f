//: neighbours
// Each placeholder stands for a chain of the statement `step`.
UNWIND $node_ids AS node_id
MATCH (n0) WHERE id(n0) = node_id
RETURN node_id,
       COLLECT { `<forward>` RETURN DISTINCT id(`<last>`) } AS successors,
       COLLECT { `<backward>` RETURN DISTINCT id(`<last>`) } AS predecessors,
       COUNT { `<first_step>` RETURN n1 } AS first_steps

//: step
// The limit comes before the test of the label, so that a hub costs no more than any other node.
MATCH (`<here>`)`<arrow>`(`<next>`) WITH `<next>` LIMIT $most WHERE `<next>`:`<label>`
