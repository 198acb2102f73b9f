// Gives a row for each arc of the maximal truss, with the (:TrussVertex) at its ends in u and v.
//: include _truss
UNWIND reached AS s
MATCH (s)-[members:HAS_MEMBERS]->(block)
WHERE members.from_kc <= kc AND members.since <= now < members.until
// A block lists vertex numbers in pairs, each number in `width` big-endian bytes, which Cypher sees as signed.
WITH build, now, block.ends AS ends, block.width AS width
UNWIND range(0, size(ends) - 1, 2 * width) AS at
WITH build, now, [first IN [at, at + width] |
  reduce(number = 0, i IN range(first, first + width - 1) | 256 * number + (ends[i] + 256) % 256)] AS pair
MATCH (u:TrussVertex {build: build, number: pair[0]}) WHERE u.since <= now < u.until
WITH build, now, pair, u
MATCH (v:TrussVertex {build: build, number: pair[1]}) WHERE v.since <= now < v.until
