package condtruss;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Transaction;

/**
 * A user's pattern, whose matches are arcs. Whoever can write to the database can change it, so no statement
 * gets it until it is shown to be one pattern that only reads, as in database/raw/patterns.py.
 */
final class StoredPattern {
    private static final String NAME = "`[^`]*+`|[\\p{L}\\p{M}\\p{N}_]++";
    private static final String DOUBLE_QUOTED = "\"(?:[^\"\\\\]|\\\\.)*+\"";
    private static final String QUOTED = "'(?:[^'\\\\]|\\\\.)*+'|`[^`]*+`|" + DOUBLE_QUOTED;
    private static final Pattern QUOTATION = regex(QUOTED);
    private static final Pattern TOKEN = regex(QUOTED + "|(//[^\\n\\r]*+|/\\*.*?\\*/)|\\$(" + NAME + ")");
    private static final Pattern JSON_ENTRY = regex("(" + DOUBLE_QUOTED + ")\\s*:\\s*(" + DOUBLE_QUOTED + ")");
    private static final Pattern ESCAPE = regex("\\\\(?:u+(\\p{XDigit}{4})|.)");
    private static final Pattern STRUCTURE = regex("[(\\[{]|[)\\]}]|,|\\bWHERE\\b");
    private static final Pattern PATH_NAME = regex("\\s*(" + NAME + ")\\s*=");
    // Whatever is neither a letter, a digit nor punctuation counts as white space, of which Cypher has many kinds.
    private static final String SPACE = "[^\\p{L}\\p{N}\\p{Punct}]*+";
    private static final Pattern CALL_OR_LOAD = regex("(?<![\\w.:$])(?:LOAD" + SPACE + "CSV\\b|CALL(?!\\w)" + SPACE
            + "(?!(?:IN|AND|OR|XOR|WHERE)(?![\\w.]))(?:" + NAME + ")" + SPACE + "[.(])");
    /** Outside quotations, an escape, a comment or a lone quotation mark could hide any of those. */
    private static final Pattern HIDING = regex("[\\\\'\"]|/[/*]");

    private final Transaction transaction;
    private final String stored;
    private final String parameters; // JSON, with each value as Cypher source
    private final List<String> paths = new ArrayList<>();
    private String checked;

    StoredPattern(Transaction transaction, String stored, String parameters) {
        this.transaction = transaction;
        this.stored = stored;
        this.parameters = parameters == null ? "{}" : parameters;
    }

    /**
     * Returns a subquery's body that matches from condtruss_near at one end, and returns the other end and
     * the paths.
     */
    String subquery(String start, String end, String labels, String via, String far) {
        if (checked == null) {
            checked = check(withValues());
        }
        String notSaved = paths.stream()
                .map(path -> " AND none(condtruss_step IN nodes(" + path + ") WHERE condtruss_step:TrussAnswer)")
                .collect(joining());
        return "WITH condtruss_near AS " + start + " MATCH\n" + checked + "\nWITH * WHERE " + end + ":" + labels
                + notSaved + " RETURN " + end + " AS " + far + ", "
                + (paths.size() == 1 ? paths.get(0) : paths) + " AS " + via;
    }

    /** Returns the text without comments or a leading MATCH, and with each parameter's value in its place. */
    private String withValues() {
        Map<String, String> values = new HashMap<>();
        JSON_ENTRY.matcher(parameters).results()
                .forEach(entry -> values.put(fromJson(entry.group(1)), fromJson(entry.group(2))));
        return TOKEN.matcher(stored.replaceFirst("(?i)^\\s*MATCH\\b(?!\\s*=)", "")).replaceAll(token -> {
            if (token.group(2) == null) {
                return token.group(1) == null ? "$0" : " ";
            }
            String value = values.getOrDefault(token.group(2).replace("`", ""), "");
            refuseIf(value.isEmpty(), "Its stored parameters are damaged.");
            return Matcher.quoteReplacement(value.startsWith("-") ? "(" + value + ")" : value);
        });
    }

    /** Returns the text with a variable for each of its paths, or throws if it could do more than match. */
    private String check(String text) {
        // Cypher turns escapes into characters before all else, so one could end a quotation unseen.
        refuseIf(ESCAPE.matcher(text).results().anyMatch(escape -> escape.group(1) != null
                && fromHex(escape.group(1)).matches("\\p{Punct}")), "It must not hold punctuation as an escape.");
        String masked = QUOTATION.matcher(text)
                .replaceAll(quotation -> "`" + "_".repeat(quotation.group().length() - 2) + "`");
        refuseIf(HIDING.matcher(masked).find() || CALL_OR_LOAD.matcher(masked).find(),
                "A pattern only reads: it must not write, call a procedure or load a file.");
        String named = withPathNames(text, masked);
        // Since its brackets pair up it stays inside these braces, where Cypher admits no other clause.
        try {
            transaction.execute("EXPLAIN RETURN EXISTS {\n" + named + "\n}").close();
        } catch (QueryExecutionException error) {
            refuseIf(error.getStatusCode().contains(".Statement."),
                    "It must be one pattern and perhaps one WHERE, with no other clause.");
            throw error;
        }
        return named;
    }

    private String withPathNames(String text, String masked) {
        List<String> parts = new ArrayList<>();
        int depth = 0, start = 0;
        boolean inWhere = false;
        for (Matcher mark = STRUCTURE.matcher(masked); mark.find();) {
            depth += "([{".contains(mark.group()) ? 1 : ")]}".contains(mark.group()) ? -1 : 0;
            refuseIf(depth < 0, "Its brackets do not pair up.");
            inWhere |= depth == 0 && mark.group().equalsIgnoreCase("WHERE");
            if (depth == 0 && !inWhere && mark.group().equals(",")) {
                parts.add(text.substring(start, mark.start()));
                start = mark.end();
            }
        }
        parts.add(text.substring(start));
        parts.replaceAll(part -> {
            Matcher name = PATH_NAME.matcher(part);
            boolean isNamed = name.lookingAt();
            String path = isNamed ? name.group(1) : "condtruss_path" + paths.size();
            paths.add(path);
            return isNamed ? part : path + " = " + part;
        });
        return String.join(",", parts);
    }

    private static String fromJson(String quoted) {
        return ESCAPE.matcher(quoted.substring(1, quoted.length() - 1)).replaceAll(escape ->
                Matcher.quoteReplacement(escape.group(1) == null
                        ? escape.group().translateEscapes() : fromHex(escape.group(1))));
    }

    private static String fromHex(String code) {
        return Character.toString(Integer.parseInt(code, 16));
    }

    private static void refuseIf(boolean fault, String why) {
        if (fault) {
            throw new IllegalStateException("The graph's stored pattern is refused. " + why
                    + " Drop the graph and attach it again.");
        }
    }

    private static Pattern regex(String text) {
        return Pattern.compile(text, Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE | Pattern.DOTALL);
    }
}
