package condtruss;

import java.util.Comparator;
import java.util.Map;

/** The cycle support and the flow support that each arc of a truss has at least. */
record Level(long kc, long kf) {
    /** The greatest kc + kf comes first, and then the higher kc. */
    static final Comparator<Level> HIGHEST_FIRST =
            Comparator.<Level>comparingLong(level -> level.kc + level.kf).thenComparingLong(Level::kc).reversed();

    /** Returns the level in a map, or null if it has neither number. With one of them, the other is 0. */
    static Level of(Map<String, Object> values) {
        Long kc = (Long) values.get("kc"), kf = (Long) values.get("kf");
        return kc == null && kf == null ? null : new Level(kc == null ? 0 : kc, kf == null ? 0 : kf);
    }

    boolean reaches(Level other) {
        return kc >= other.kc && kf >= other.kf;
    }

    /** In an undirected graph each triangle adds to both supports, so only the greater number has an effect. */
    String text(boolean undirected) {
        return undirected ? "k = " + Math.max(kc, kf) : "(" + kc + ", " + kf + ")";
    }
}
