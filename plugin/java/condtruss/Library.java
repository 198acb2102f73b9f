package condtruss;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the statements of queries/library, which the jar holds unchanged. */
final class Library {
    private static final Pattern INCLUDE = Pattern.compile("//: include (\\w+)\\R");
    private static final Map<String, String> STATEMENTS = new ConcurrentHashMap<>();

    private Library() {}

    static Stream<Map<String, Object>> run(String name, RawGraph graph, Map<String, Object> parameters) {
        Map<String, Object> withGraph = new HashMap<>(parameters);
        withGraph.put("graph", graph.name);
        return graph.run(STATEMENTS.computeIfAbsent(name, Library::withIncludes), withGraph);
    }

    private static String withIncludes(String name) {
        try (InputStream file = Library.class.getResourceAsStream(name + ".cypher")) {
            String text = new String(file.readAllBytes(), StandardCharsets.UTF_8);
            return INCLUDE.matcher(text).replaceAll(found -> Matcher.quoteReplacement(withIncludes(found.group(1))));
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
