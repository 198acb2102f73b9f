package condtruss;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Node;

/**
 * Arcs from the raw graph, so that a search costs what its ball does. Each list of neighbours is compared
 * with the checksum on its (:TrussVertex), which index/summary/checksums.py defines.
 */
final class RawNeighbours implements Neighbours {
    private static final int ARCS_PER_RELATIONSHIP = 20; // how many packed arcs cost as much to read
    private static final int BYTES_PER_NODE = 400, BYTES_PER_RELATIONSHIP = 8;
    private static final int OUTSIDE = -1;

    private record Vertex(Node node, Node row) {}

    private final Index index;
    private final Level level;
    private final Limits limits;
    private final Map<Node, Integer> numbers = new HashMap<>();
    private final Map<Integer, Vertex> vertices = new HashMap<>();
    private final Map<Integer, int[]> successors = new HashMap<>();
    private long budget; // in relationships; past it, the maximal truss is the cheaper source

    RawNeighbours(Index index, Object centre, Level level, Limits limits) {
        this.index = index;
        this.level = level;
        this.limits = limits;
        budget = 5_000 + index.arcs() / ARCS_PER_RELATIONSHIP;
        index.graph().lookUp(List.of(centre));
        Node node = index.graph().nodes.get(centre);
        if (node == null) {
            throw new Unusable(true);
        }
        numbers.put(node, number(node));
    }

    @Override
    public int[] successors(int vertex) {
        return successors.computeIfAbsent(vertex, source -> read(source, Direction.OUTGOING, "out_checksum"));
    }

    @Override
    public int[] predecessors(int vertex) {
        return read(vertex, Direction.INCOMING, "in_checksum");
    }

    @Override
    public boolean mayBeMember(int vertex) {
        return Index.entered(vertices.get(vertex).row, level).isPresent();
    }

    @Override
    public void checkCost(int[] wanted) {
        long left = budget;
        for (int vertex : wanted) {
            limits.checkRunning();
            left -= successors.containsKey(vertex) ? 0 : index.graph().outDegree(vertices.get(vertex).node);
            if (left < 0) {
                throw new Unusable(false);
            }
        }
    }

    private int[] read(int vertex, Direction direction, String checksum) {
        Set<Integer> found = new HashSet<>();
        index.graph().forEachNeighbour(vertices.get(vertex).node, direction, (far, relationship) -> {
            if (--budget < 0) {
                throw new Unusable(false);
            }
            limits.reserve(BYTES_PER_RELATIONSHIP);
            found.add(numbers.computeIfAbsent(far, this::number));
        });
        found.remove(OUTSIDE);
        found.remove(vertex);
        int[] neighbours = new int[found.size()];
        int count = 0;
        long sum = 0;
        for (int neighbour : found) {
            neighbours[count++] = neighbour;
            long mixed = (neighbour + 1L) * 1103515245 % 2147483647;
            sum += mixed * mixed % 2147483629;
        }
        if (!Long.valueOf(sum).equals(vertices.get(vertex).row.getProperty(checksum, null))) {
            throw new Unusable(true);
        }
        return neighbours;
    }

    /** Returns the number of a node that is met for the first time, or OUTSIDE if it is not of this graph. */
    private int number(Node node) {
        limits.reserve(BYTES_PER_NODE);
        Object key = index.graph().keyOf(node);
        if (key == null) {
            return OUTSIDE;
        }
        Node row = index.vertex("key", key);
        int number = row == null ? OUTSIDE : Index.integer(row, "number");
        if (row == null || vertices.putIfAbsent(number, new Vertex(node, row)) != null) {
            throw new Unusable(true); // a new vertex, or a second node with the same key
        }
        index.graph().nodes.put(key, node);
        return number;
    }
}
