package condtruss;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Checks a procedure's map of options. */
final class Options {
    private Options() {}

    /** Returns the options as a statement's parameters. Those that were not given are null. */
    static Map<String, Object> checked(Map<String, Object> given, String... known) {
        List<String> names = List.of(known);
        Map<String, Object> parameters = new HashMap<>();
        names.forEach(name -> parameters.put(name, null));
        if (given != null) {
            given.forEach((name, value) -> {
                if (!names.contains(name)) {
                    throw new IllegalArgumentException("There is no option " + Messages.shown(name)
                            + Messages.suggestion(name, names.stream())
                            + (names.isEmpty() ? " This procedure has none."
                            : " The options are " + String.join(", ", names) + "."));
                }
                parameters.put(name, value == null ? null : checkedValue(name, value));
            });
        }
        return parameters;
    }

    /** Returns a float without a fraction as an integer, since that is how JavaScript sends integers. */
    static Object integerIfWhole(Object value) {
        return value instanceof Double number && number == Math.rint(number) && Math.abs(number) < 0x1p63
                ? Long.valueOf(number.longValue()) : value;
    }

    private static Object checkedValue(String name, Object value) {
        if (name.equals("match")) {
            if (value.equals("all") || value.equals("any")) {
                return value;
            }
            throw new IllegalArgumentException("match must be 'all' or 'any', not " + Messages.shown(value) + ".");
        }
        int least = name.equals("limit") ? 1 : 0;
        if (integerIfWhole(value) instanceof Long number && number >= least) {
            return Math.min(number, Integer.MAX_VALUE);
        }
        throw new IllegalArgumentException(
                name + " must be a whole number, " + least + " or more, not " + Messages.shown(value) + ".");
    }
}
