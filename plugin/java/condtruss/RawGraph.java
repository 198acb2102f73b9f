package condtruss;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.RelationshipType;
import org.neo4j.graphdb.Transaction;

/** A named graph's own nodes and relationships, as its (:TrussGraph) node describes them. */
final class RawGraph {
    private static final int FORMAT = 2;
    private static final Label CATALOG = Label.label("TrussGraph");

    final Transaction transaction;
    final String name;
    final List<String> labels;
    final List<String> keys; // one for each label, or one for all
    final List<String> types;
    final boolean undirected;
    final StoredPattern pattern; // null unless the graph is attached by one
    /** The nodes met so far, by key. Without an index on the key, each look-up would scan the label. */
    final Map<Object, Node> nodes = new HashMap<>();

    RawGraph(Transaction transaction, String name) {
        Node node = name == null ? null : transaction.findNode(CATALOG, "name", name);
        if (node == null) {
            try (var graphs = transaction.findNodes(CATALOG)) {
                List<Object> names = graphs.stream().map(graph -> graph.getProperty("name")).toList();
                throw new IllegalArgumentException("There is no graph " + Messages.shown(name)
                        + Messages.suggestion(name, names.stream()) + (names.isEmpty() ? " Load or attach one first."
                                : " The graphs are " + names.stream().limit(10).map(Messages::shown).toList() + "."));
            }
        }
        Map<String, Object> stored = node.getAllProperties();
        checkFormat(stored, "The graph " + Messages.shown(name), FORMAT);
        this.transaction = transaction;
        this.name = name;
        labels = texts(stored.get("label"));
        keys = texts(stored.get("key"));
        types = texts(stored.get("types"));
        undirected = Boolean.TRUE.equals(stored.get("undirected"));
        pattern = stored.get("pattern") == null ? null
                : new StoredPattern(transaction, stored.get("pattern").toString(), (String) stored.get("parameters"));
    }

    /** Refuses what a later release has stored. */
    static void checkFormat(Map<String, Object> stored, String what, int newest) {
        if (!(stored.get("format") instanceof Long format && format <= newest)) {
            throw new IllegalStateException(what + " is stored in format " + stored.get("format")
                    + ", newer than the format " + newest + " that this plugin knows: upgrade condtruss.jar.");
        }
    }

    /** Runs a statement with placeholders for the graph's names. */
    @SuppressWarnings("resource") // closing the stream closes the result
    Stream<Map<String, Object>> run(String statement, Map<String, Object> parameters) {
        return transaction.execute(Templates.fill(this, statement), parameters).stream();
    }

    /** Returns a node's key, or null if it has none or is not in this graph. */
    Object keyOf(Node node) {
        for (int i = 0; i < labels.size(); i++) {
            if (node.hasLabel(Label.label(labels.get(i)))) {
                return Options.integerIfWhole(node.getProperty(keys.get(i % keys.size()), null));
            }
        }
        return null;
    }

    /** Adds to `nodes` those that have one of these keys. */
    void lookUp(List<Object> wanted) {
        List<Object> missing = wanted.stream().filter(key -> !nodes.containsKey(key)).toList();
        if (!missing.isEmpty()) {
            try (var rows = run("MATCH (n:`<label>`) WHERE n.`<key>` IN $keys RETURN n", Map.of("keys", missing))) {
                rows.map(row -> (Node) row.get("n")).forEach(node -> nodes.putIfAbsent(keyOf(node), node));
            }
        }
    }

    /**
     * Passes on the far node of each relationship at a node, with that relationship. For a pattern it passes
     * on each match, with its path or list of paths. A far node may lack the graph's label.
     */
    void forEachNeighbour(Node node, Direction direction, BiConsumer<Node, Object> action) {
        if (pattern != null) {
            String arc = direction == Direction.OUTGOING ? "-[r:`<types>`]->" : "<-[r:`<types>`]-";
            try (var rows = run("WITH $node AS a MATCH (a)" + arc + "(b:`<label>`) RETURN b, r",
                    Map.of("node", node))) {
                rows.forEach(row -> action.accept((Node) row.get("b"), row.get("r")));
            }
            return;
        }
        RelationshipType[] wanted = types.stream().map(RelationshipType::withName).toArray(RelationshipType[]::new);
        try (var relationships = node.getRelationships(undirected ? Direction.BOTH : direction, wanted)) {
            for (Relationship relationship : relationships) {
                action.accept(relationship.getOtherNode(node), relationship);
            }
        }
    }

    /** Returns how many relationships lead from a node. A pattern's matches cannot be told unread, and count as 0. */
    long outDegree(Node node) {
        Direction direction = undirected ? Direction.BOTH : Direction.OUTGOING;
        return pattern != null ? 0
                : types.stream().mapToLong(type -> node.getDegree(RelationshipType.withName(type), direction)).sum();
    }

    private static List<String> texts(Object stored) {
        return stored instanceof String[] several ? List.of(several)
                : stored instanceof String one ? List.of(one) : List.of();
    }
}
