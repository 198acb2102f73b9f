package condtruss;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Entity;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.RelationshipType;

/** One revision of a graph's index, as its (:TrussIndex) node describes it. */
record Index(RawGraph graph, long build, long revision, long arcs, int numbers, boolean hasChecksums,
        boolean undirected) {
    private static final int FORMAT = 1;
    private static final Label VERTEX = Label.label("TrussVertex");

    static Optional<Index> find(RawGraph graph) {
        Node node = graph.transaction.findNode(Label.label("TrussIndex"), "graph", graph.name);
        if (node == null) {
            return Optional.empty();
        }
        Map<String, Object> stored = node.getAllProperties();
        RawGraph.checkFormat(stored, "The index of " + Messages.shown(graph.name), FORMAT);
        // An earlier release that writes the index keeps neither the checksums nor `symmetric` current.
        boolean hasChecksums = stored.get("layout").equals(stored.get("layout_with_checksums"));
        boolean undirected = graph.undirected || hasChecksums && Boolean.TRUE.equals(stored.get("symmetric"));
        return Optional.of(new Index(graph, (Long) stored.get("build"), (Long) stored.get("revision"),
                (Long) stored.get("arcs"), ((Long) stored.get("numbers")).intValue(), hasChecksums, undirected));
    }

    static Index required(RawGraph graph) {
        return find(graph).orElseThrow(() -> new IllegalStateException(
                "The graph " + Messages.shown(graph.name) + " has no index yet: build it with `condtruss build`."));
    }

    /** Returns whether this is still the live revision. */
    boolean isLive() {
        return find(graph).equals(Optional.of(this));
    }

    /** Returns this revision's (:TrussVertex) with a given `key` or `number`, or null. */
    Node vertex(String property, Object value) {
        try (var rows = graph.transaction.findNodes(VERTEX, "build", build, property, value)) {
            while (rows.hasNext()) {
                Node row = rows.next();
                if (isVisible(row)) {
                    return row;
                }
            }
        }
        return null;
    }

    /** Returns this revision's relationships of one type at a supernode. */
    List<Relationship> visible(Node supernode, Direction direction, String type) {
        try (var rows = supernode.getRelationships(direction, RelationshipType.withName(type))) {
            return rows.stream().filter(this::isVisible).toList();
        }
    }

    /** Returns a supernode at or above the level that a (:TrussVertex) enters, if it is in a truss there. */
    static Optional<Node> entered(Node vertex, Level level) {
        try (var entries = vertex.getRelationships(Direction.OUTGOING, RelationshipType.withName("ENTERS"))) {
            return entries.stream().map(Relationship::getEndNode)
                    .filter(supernode -> levelOf(supernode).reaches(level)).findFirst();
        }
    }

    /** Returns the level of a supernode or superedge. */
    static Level levelOf(Entity row) {
        return new Level(integer(row, "kc"), integer(row, "kf"));
    }

    private boolean isVisible(Entity row) {
        try {
            return integer(row, "since") <= revision && revision < integer(row, "until");
        } catch (NotFoundException deleted) { // a writer is collecting the rows of earlier revisions
            return false;
        }
    }

    static int integer(Entity row, String property) {
        return ((Number) row.getProperty(property)).intValue();
    }
}
