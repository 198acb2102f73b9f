// The saved answers, by name.
// :param {graph: 'eat'}
MATCH (answer:TrussAnswer {graph: $graph}) WHERE answer.name IS NOT NULL
RETURN answer.name AS name, answer.kind AS kind, answer.kc AS kc, answer.kf AS kf, answer.vertices AS vertices,
       answer.arcs AS arcs, answer.members IS NULL AS linked, answer.revision AS revision, answer.saved AS saved
ORDER BY name
