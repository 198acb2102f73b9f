package condtruss;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The levels at which query vertices share a truss, and why they share none at another. See queries/levels.py. */
final class Query {
    private static final String ONE_AXIS =
            " The graph is undirected, so kc and kf are one number k, which is NetworkX's k_truss(k + 2).";

    final List<Object> keys;
    private final RawGraph graph;
    private final boolean undirected;
    private final Map<Object, List<Level>> skylines;

    Query(Index index, Object vertices) {
        graph = index.graph();
        undirected = index.undirected();
        keys = Keys.stored(index, vertices);
        try (var rows = Library.run("levels", graph, Map.of("vertices", keys))) {
            skylines = rows.collect(groupingBy(row -> row.get("vertex"), mapping(Level::of, toList())));
        }
    }

    boolean hasTruss(Level level) {
        if (level.kf() > ceiling(level.kc())) {
            return false;
        }
        if (keys.size() == 1) {
            return true;
        }
        try (var rows = Library.run("share", graph,
                Map.of("vertices", keys, "kc", level.kc(), "kf", level.kf(), "match", "all"))) {
            return rows.anyMatch(row -> (Boolean) row.get("shared"));
        }
    }

    Level defaultLevel() {
        return levels().stream().min(Level.HIGHEST_FIRST).orElse(new Level(0, 0));
    }

    String whyEmpty(Level level) {
        List<Object> lone = keys.stream().filter(key -> !skylines.containsKey(key)).toList();
        if (!lone.isEmpty()) {
            return subject(lone, "has", "have") + " no arcs in the index.";
        }
        List<Object> outside = keys.stream().filter(key -> highestKf(key, level.kc()) < level.kf()).toList();
        String truss = undirected ? "truss at " + level.text(true) : level.text(false) + "-truss";
        String cause = outside.isEmpty()
                ? "The query vertices lie in different components of the largest " + truss + "."
                : subject(outside, "is", "are") + " in no " + truss + ".";
        List<Level> below = levels().stream()
                .map(top -> new Level(Math.min(top.kc(), level.kc()), Math.min(top.kf(), level.kf())))
                .distinct().toList();
        String nearest = below.stream()
                .filter(one -> below.stream().noneMatch(other -> other != one && other.reaches(one)))
                .sorted(Level.HIGHEST_FIRST).limit(3).map(near -> near.text(undirected)).collect(joining(", "));
        String advice = below.isEmpty() ? " No level has an answer."
                : " The nearest levels with an answer: " + nearest + ".";
        return cause + advice + (undirected ? ONE_AXIS : "");
    }

    /** Returns the undominated levels with a maximal truss, by bisecting kf at each kc from the highest down. */
    private List<Level> levels() {
        List<Level> found = new ArrayList<>();
        long beaten = -1;
        long highestKc = skylines.values().stream().flatMap(List::stream).mapToLong(Level::kc).max().orElse(-1);
        for (long kc = highestKc; kc >= 0; kc--) {
            long low = beaten, high = ceiling(kc);
            for (long kf = high; low < high; kf = (low + high + 1) / 2) {
                if (hasTruss(new Level(kc, kf))) {
                    low = kf;
                } else {
                    high = kf - 1;
                }
            }
            if (low > beaten) {
                found.add(new Level(kc, low));
                beaten = low;
            }
        }
        return found;
    }

    /** Returns the highest kf that each of the vertices reaches at this kc, or -1. */
    private long ceiling(long kc) {
        return keys.stream().mapToLong(key -> highestKf(key, kc)).min().orElse(-1);
    }

    private long highestKf(Object key, long kc) {
        return skylines.getOrDefault(key, List.of()).stream()
                .filter(level -> level.kc() >= kc).mapToLong(Level::kf).max().orElse(-1);
    }

    private static String subject(List<Object> some, String singular, String plural) {
        return some.stream().limit(3).map(Messages::shown).collect(joining(", "))
                + (some.size() > 3 ? " and " + (some.size() - 3) + " more " : " ")
                + (some.size() == 1 ? singular : plural);
    }
}
