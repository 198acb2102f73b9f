package condtruss;

import condtruss.Procedures.CommunityRow;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Path;

/** Answers condtruss.community from one revision of an index, with the user's nodes and relationships. */
final class Community {
    private static final int MOST_ATTEMPTS = 20;
    // With the copy that Neo4j makes of a row.
    private static final int BYTES_PER_VERTEX = 600, BYTES_PER_ARC = 150, BYTES_PER_RELATIONSHIP = 250;

    private final Index index;
    private final RawGraph graph;
    private final Limits limits;
    private boolean stale;

    private Community(Index index, Limits limits) {
        this.index = index;
        this.graph = index.graph();
        this.limits = limits;
    }

    /**
     * Neo4j has no snapshots, so the search starts again if a writer got in its way. A null level is the
     * default one.
     */
    static CommunityRow find(RawGraph graph, Object vertices, Level level, Limits limits) {
        for (int attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
            Index index = Index.required(graph);
            try {
                CommunityRow row = new Community(index, limits).answer(new Query(index, vertices), level);
                if (index.isLive()) {
                    return row;
                }
            } catch (Neighbours.Unusable | NotFoundException disturbed) {
                if (attempt == MOST_ATTEMPTS && index.isLive()) {
                    throw disturbed;
                }
            }
            graph.nodes.clear();
        }
        throw new IllegalStateException("The index of " + Messages.shown(graph.name)
                + " kept changing during the query: try again.");
    }

    private CommunityRow answer(Query query, Level asked) {
        try (var status = Library.run("status", graph, Map.of())) {
            stale = status.anyMatch(row -> (Boolean) row.get("stale"));
        }
        Level level = asked == null ? query.defaultLevel() : asked;
        if (!query.hasTruss(level)) {
            return new CommunityRow(List.of(), List.of(), List.of(), List.of(), level.kc(), level.kf(), null, stale,
                    query.whyEmpty(level));
        }
        return row(search(query, level), level);
    }

    /** Searches the raw graph while that is cheap and agrees with the index, and otherwise the index's own arcs. */
    private LocalSearch.Found search(Query query, Level level) {
        List<Node> rows = query.keys.stream().map(key -> indexed("key", key)).toList();
        int[] numbers = rows.stream().mapToInt(row -> Index.integer(row, "number")).toArray();
        Object centre = query.keys.get(0);
        if (index.hasChecksums()) {
            try {
                return new LocalSearch(new RawNeighbours(index, centre, level, limits), numbers, level, limits).run();
            } catch (Neighbours.Unusable unusable) {
                stale |= unusable.differs;
            }
        }
        return new LocalSearch(new IndexedNeighbours(index, rows.get(0), level, limits), numbers, level, limits).run();
    }

    /** Names the vertices and arcs by key, sorted as in Python. */
    private CommunityRow row(LocalSearch.Found found, Level level) {
        int[] ends = found.ends();
        Map<Integer, Object> keyByNumber = new HashMap<>();
        for (int end : ends) {
            keyByNumber.computeIfAbsent(end, number -> {
                limits.reserve(BYTES_PER_VERTEX);
                return indexed("number", number).getProperty("key");
            });
        }
        List<Object> keys = keyByNumber.values().stream().sorted(Keys::compare).toList();
        Map<Object, Integer> positions = new HashMap<>();
        keys.forEach(key -> positions.put(key, positions.size()));

        limits.reserve((long) BYTES_PER_ARC * ends.length / 2);
        long[] arcs = new long[ends.length / 2];
        Arrays.setAll(arcs, i -> arc(positions.get(keyByNumber.get(ends[2 * i])),
                positions.get(keyByNumber.get(ends[2 * i + 1]))));
        Arrays.sort(arcs);
        List<List<Object>> pairs = Arrays.stream(arcs)
                .mapToObj(arc -> List.of(keys.get((int) (arc >> 32)), keys.get((int) arc))).toList();

        graph.lookUp(keys);
        List<Object> present = keys.stream().filter(graph.nodes::containsKey).toList();
        Map<Node, Integer> nodes = new HashMap<>();
        present.forEach(key -> nodes.put(graph.nodes.get(key), positions.get(key)));
        List<Object> relationships = relationships(nodes, arcs);
        return new CommunityRow(present.stream().map(graph.nodes::get).toList(), relationships, keys, pairs,
                level.kc(), level.kf(), (long) found.queryDistance(), stale, null);
    }

    /** Returns the relationships or paths behind the arcs, each once. An arc with none makes the answer stale. */
    private List<Object> relationships(Map<Node, Integer> positions, long[] arcs) {
        Set<Object> found = new LinkedHashSet<>();
        BitSet isBacked = new BitSet();
        positions.forEach((node, source) -> graph.forEachNeighbour(node, Direction.OUTGOING, (far, behind) -> {
            limits.checkRunning();
            Integer target = positions.get(far);
            int at = target == null ? -1 : Arrays.binarySearch(arcs, arc(source, target));
            if (at >= 0) {
                isBacked.set(at);
                for (Object each : behind instanceof List<?> paths ? paths : List.of(behind)) {
                    limits.reserve(BYTES_PER_RELATIONSHIP * (each instanceof Path path ? 2L * path.length() + 1 : 1));
                    found.add(each);
                }
            }
        }));
        stale |= isBacked.cardinality() < arcs.length;
        return new ArrayList<>(found);
    }

    private Node indexed(String property, Object value) {
        Node vertex = index.vertex(property, value);
        if (vertex == null) {
            throw new Neighbours.Unusable(true);
        }
        return vertex;
    }

    private static long arc(int source, int target) {
        return (long) source << 32 | target;
    }
}
