package condtruss;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.neo4j.graphdb.Node;

/** Turns the vertices that a caller names into keys as they are stored. */
final class Keys {
    private static final int SCANNED_FOR_A_SUGGESTION = 200_000;

    private Keys() {}

    /** Returns the distinct keys of one node or key, or of a list of them. 7, 7.0 and '7' name the same vertex. */
    static List<Object> stored(Index index, Object vertices) {
        List<?> given = vertices instanceof List<?> several ? several : Collections.singletonList(vertices);
        if (given.isEmpty()) {
            throw new IllegalArgumentException("Give at least one query vertex.");
        }
        return given.stream().map(vertex -> storedKey(index, vertex)).distinct().toList();
    }

    /** Orders keys as Python does: integers first, and then texts by code point. */
    static int compare(Object one, Object other) {
        if (one instanceof String text && other instanceof String otherText) {
            return Arrays.compare(text.codePoints().toArray(), otherText.codePoints().toArray());
        }
        return one instanceof String ? 1 : other instanceof String ? -1 : Long.compare((Long) one, (Long) other);
    }

    private static Object storedKey(Index index, Object vertex) {
        RawGraph graph = index.graph();
        Object key = Options.integerIfWhole(vertex);
        if (vertex instanceof Node node) {
            key = graph.keyOf(node);
            if (key == null) {
                throw new IllegalArgumentException("The node " + node.getElementId() + " is not in the graph "
                        + Messages.shown(graph.name) + ": it needs a label of " + graph.labels
                        + " and a key in " + graph.keys + ".");
            }
            graph.nodes.putIfAbsent(key, node);
        }
        if (!(key instanceof Long || key instanceof String)) {
            throw new IllegalArgumentException(
                    "A vertex is a node, an integer or text, not " + Messages.shown(key) + ".");
        }
        List<Object> spellings = spellings(key.toString());
        for (Object spelling : spellings) {
            if (index.vertex("key", spelling) != null) {
                return spelling;
            }
        }
        if (vertex instanceof Node) {
            return key;
        }
        graph.lookUp(spellings); // a node without arcs is in the graph, but not in its index
        return spellings.stream().filter(graph.nodes::containsKey).findFirst()
                .orElseThrow(() -> unknown(graph, vertex));
    }

    /** Returns the text, and before it the integer that it spells plainly, if any: '007' and '+7' are only text. */
    private static List<Object> spellings(String text) {
        try {
            Long number = Long.valueOf(text);
            return number.toString().equals(text) ? List.of(number, text) : List.of(text);
        } catch (NumberFormatException notAnInteger) {
            return List.of(text);
        }
    }

    private static IllegalArgumentException unknown(RawGraph graph, Object vertex) {
        Object key = Options.integerIfWhole(vertex);
        String someKeys = "MATCH (n:`<label>`) RETURN n.`<key>` AS key LIMIT " + SCANNED_FOR_A_SUGGESTION;
        try (var rows = graph.run(someKeys, Map.of())) {
            return new IllegalArgumentException("The graph " + Messages.shown(graph.name) + " has no vertex "
                    + Messages.shown(key)
                    + Messages.suggestion(key, rows.map(row -> row.get("key")).filter(Objects::nonNull)));
        }
    }
}
