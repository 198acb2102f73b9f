package condtruss;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;

/**
 * The arcs of a vertex's whole maximal truss, unpacked from the index's blocks. The raw graph is not read.
 *
 * These are the rows of blocks.cypher. Few searches need them, and the first would wait over a second for its plan.
 */
final class IndexedNeighbours implements Neighbours {
    private static final int BYTES_PER_SUPERNODE = 100;

    private final Csr outgoing, incoming;

    IndexedNeighbours(Index index, Node vertex, Level level, Limits limits) {
        List<int[]> blocks = new ArrayList<>();
        Node start = Index.entered(vertex, level).orElseThrow(() -> new Unusable(true));
        List<Node> reached = new ArrayList<>(List.of(start));
        Set<Node> seen = new HashSet<>(reached);
        for (int next = 0; next < reached.size(); next++) {
            limits.reserve(BYTES_PER_SUPERNODE);
            Node supernode = reached.get(next);
            for (Relationship superedge : index.visible(supernode, Direction.BOTH, "SUPEREDGE")) {
                Node far = superedge.getOtherNode(supernode);
                if (!seen.contains(far) && Index.levelOf(superedge).reaches(level)) {
                    seen.add(far);
                    reached.add(far);
                }
            }
            for (Relationship members : index.visible(supernode, Direction.OUTGOING, "HAS_MEMBERS")) {
                if (Index.integer(members, "from_kc") <= level.kc()) {
                    byte[] packed = (byte[]) members.getEndNode().getProperty("ends");
                    int width = Index.integer(members.getEndNode(), "width");
                    limits.reserve(32 + 8L * packed.length / width); // here, and in the two CSRs
                    blocks.add(unpacked(packed, width));
                }
            }
        }
        if (!index.isLive()) { // a later revision may have higher vertex numbers
            throw new Unusable(true);
        }
        limits.reserve(8L * index.numbers());
        outgoing = Csr.of(blocks, 0, index.numbers());
        incoming = Csr.of(blocks, 1, index.numbers());
    }

    @Override
    public int[] successors(int vertex) {
        return outgoing.neighboursOf(vertex);
    }

    @Override
    public int[] predecessors(int vertex) {
        return incoming.neighboursOf(vertex);
    }

    @Override
    public boolean mayBeMember(int vertex) {
        return true;
    }

    @Override
    public void checkCost(int[] vertices) {
        // Every arc is in memory already.
    }

    /** Returns a block's vertex numbers: source, target, source and so on, each stored in `width` big-endian bytes. */
    private static int[] unpacked(byte[] packed, int width) {
        int[] ends = new int[packed.length / width];
        for (int end = 0, at = 0; end < ends.length; end++) {
            for (int i = 0; i < width; i++) {
                ends[end] = ends[end] << 8 | packed[at++] & 0xFF;
            }
        }
        return ends;
    }

    private record Csr(int[] offsets, int[] neighbours) {
        /** Groups the arcs by their source (side 0) or their target (side 1), with a counting sort. */
        static Csr of(List<int[]> blocks, int side, int vertices) {
            int[] offsets = new int[vertices + 1];
            for (int[] ends : blocks) {
                for (int at = side; at < ends.length; at += 2) {
                    offsets[ends[at]]++;
                }
            }
            for (int vertex = 0; vertex < vertices; vertex++) {
                offsets[vertex + 1] += offsets[vertex];
            }
            int[] neighbours = new int[offsets[vertices]];
            for (int[] ends : blocks) {
                for (int at = side; at < ends.length; at += 2) {
                    neighbours[--offsets[ends[at]]] = ends[at ^ 1];
                }
            }
            return new Csr(offsets, neighbours);
        }

        int[] neighboursOf(int vertex) {
            return Arrays.copyOfRange(neighbours, offsets[vertex], offsets[vertex + 1]);
        }
    }
}
