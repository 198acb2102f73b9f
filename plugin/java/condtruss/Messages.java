package condtruss;

import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Parts of error messages. */
final class Messages {
    private static final int LONGEST = 60;

    private Messages() {}

    /** Returns a value as a message shows it: cut short, and between quotes if it is text. */
    static String shown(Object value) {
        return value instanceof String ? "'" + shortened(value) + "'" : shortened(value);
    }

    /** Returns the end of a sentence about an unknown name: "; did you mean ...?", or a full stop. */
    static String suggestion(Object name, Stream<?> known) {
        String typed = shortened(name).toLowerCase(Locale.ROOT);
        Object nearest = null;
        int least = Math.min(typed.length(), 2 + typed.length() / 3); // edits: with so many, a name is not near
        for (var candidates = known.iterator(); candidates.hasNext();) {
            Object candidate = candidates.next();
            int distance = editDistance(typed, shortened(candidate).toLowerCase(Locale.ROOT));
            if (distance < least) {
                nearest = candidate;
                least = distance;
            }
        }
        return nearest == null ? "." : "; did you mean " + shown(nearest) + "?";
    }

    private static String shortened(Object value) {
        String text = String.valueOf(value);
        return text.substring(0, Math.min(text.length(), LONGEST));
    }

    /** Returns the Levenshtein distance. */
    private static int editDistance(String one, String other) {
        int[] row = IntStream.rangeClosed(0, other.length()).toArray();
        for (int i = 0; i < one.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 0; j < other.length(); j++) {
                int replaced = diagonal + (one.charAt(i) == other.charAt(j) ? 0 : 1);
                diagonal = row[j + 1];
                row[j + 1] = Math.min(replaced, 1 + Math.min(row[j], diagonal));
            }
        }
        return row[other.length()];
    }
}
