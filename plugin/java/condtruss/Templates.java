package condtruss;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes a statement fit a graph. These are the forms of database/raw/templates.py that the library uses. */
final class Templates {
    private static final Pattern FORMS = Pattern.compile(
            "MATCH \\((\\w+)\\)(<?)-\\[(\\w+):`<types>`\\]->?\\((\\w+):`<label>`\\)" // 1 to 4: the arcs at a node
            + "|(\\w+)\\.`<key>`( (?:=|IN) \\$?\\w+)?" // 5 and 6: a node's key, and a test of it
            + "|`<label>`|`<counts>`");

    private Templates() {}

    /** Fills in one pass, so that nothing of the user's is taken for a placeholder. */
    static String fill(RawGraph graph, String statement) {
        return FORMS.matcher(statement).replaceAll(form -> Matcher.quoteReplacement(expanded(graph, form)));
    }

    private static String expanded(RawGraph graph, MatchResult form) {
        if (form.group(1) != null) {
            return arcs(graph, form.group(1), !form.group(2).isEmpty(), form.group(3), form.group(4));
        }
        if (form.group(5) != null) {
            return key(graph, form.group(5), form.group(6) == null ? "" : form.group(6));
        }
        return form.group().equals("`<label>`") ? anyOf(graph.labels) : counts(graph);
    }

    private static String arcs(RawGraph graph, String near, boolean into, String via, String far) {
        String labels = anyOf(graph.labels);
        if (graph.pattern == null) {
            String arrow = graph.undirected ? "-%s-" : into ? "<-%s-" : "-%s->";
            return "MATCH (" + near + ")" + arrow.formatted("[" + via + ":" + anyOf(graph.types) + "]")
                    + "(" + far + ":" + labels + ")";
        }
        // The pattern gets a scope of its own, where its variables cannot meet the statement's.
        String out = graph.pattern.subquery("source", "target", labels, via, far);
        String in = graph.pattern.subquery("target", "source", labels, via, far);
        return "WITH *, " + near + " AS condtruss_near CALL (condtruss_near) {\n"
                + (graph.undirected ? out + "\nUNION\n" + in : into ? in : out) + "\n}";
    }

    private static String key(RawGraph graph, String node, String test) {
        if (graph.keys.size() == 1) {
            return node + "." + quoted(graph.keys.get(0)) + test;
        }
        List<String> cases = new ArrayList<>(), seeks = new ArrayList<>();
        for (int i = 0; i < graph.labels.size(); i++) {
            String hasLabel = node + ":" + quoted(graph.labels.get(i)), value = node + "." + quoted(graph.keys.get(i));
            cases.add("WHEN " + hasLabel + " THEN " + value);
            seeks.add(hasLabel + " AND " + value + test);
        }
        String key = "CASE " + String.join(" ", cases) + " END";
        // The first half says nothing more than the second, but lets the planner use each label's index.
        return test.isEmpty() ? key : "((" + String.join(" OR ", seeks) + ") AND " + key + test + ")";
    }

    /** Binds nodes, outgoing and incoming, from the counts that Neo4j keeps. Saved answers do not count. */
    private static String counts(RawGraph graph) {
        List<String> nodes = graph.labels.stream().map(label -> "(:" + quoted(label) + ")").toList();
        String arc = "-[:" + anyOf(graph.types) + "]->";
        String saved = graph.types.contains("INCLUDES") ? "(:TrussAnswer)-[:INCLUDES]->" : null;
        if (graph.pattern != null) {
            return total("nodes", nodes, null) + total("incoming", List.of(), null)
                    + total("outgoing", graph.types.isEmpty() ? List.of() : List.of("()" + arc + "()"),
                    saved == null ? null : saved + "()");
        }
        return total("nodes", nodes, null)
                + total("outgoing", nodes.stream().map(node -> node + arc + "()").toList(), null)
                + total("incoming", nodes.stream().map(node -> "()" + arc + node).toList(),
                        saved == null ? null : saved + "(:" + anyOf(graph.labels) + ")");
    }

    private static String total(String name, List<String> added, String subtracted) {
        return "CALL () { CALL () { RETURN 0 AS part"
                + added.stream().map(match -> " UNION ALL MATCH " + match + " RETURN count(*) AS part")
                .collect(joining())
                + (subtracted == null ? "" : " UNION ALL MATCH " + subtracted + " RETURN -count(*) AS part")
                + " } RETURN sum(part) AS " + name + " }\n";
    }

    private static String anyOf(List<String> names) {
        return names.stream().map(Templates::quoted).collect(joining("|"));
    }

    /** Backslashes are refused too, because Cypher unescapes them before it looks for the closing backtick. */
    private static String quoted(String name) {
        if (name.contains("`") || name.contains("\\")) {
            throw new IllegalStateException("The stored name " + Messages.shown(name)
                    + " may hold no backtick or backslash.");
        }
        return "`" + name + "`";
    }
}
