package condtruss;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Finds the largest connected truss that holds the query and has the least query distance.
 *
 * This is the Local algorithm of Ai et al., ConDTruss, as in queries/search/global_local.py. It departs from
 * the paper in doubling the radius's strides and then bisecting, so that a long thin graph is not peeled once
 * for each hop. A community of query distance r lies in the ball of radius r around any query vertex.
 */
final class LocalSearch {
    private static final int BYTES_PER_VERTEX = 100;

    /** `ends` holds vertex numbers: source, target, source and so on. */
    record Found(int[] ends, int queryDistance) {}

    private final Neighbours neighbours;
    private final int[] query;
    private final Level level;
    private final Limits limits;
    private final Set<Integer> seen = new HashSet<>();
    private final List<Integer> ball = new ArrayList<>(); // by distance from the first query vertex
    private final List<Integer> sizes = new ArrayList<>(); // of the ball, at each radius from 0

    LocalSearch(Neighbours neighbours, int[] query, Level level, Limits limits) {
        this.neighbours = neighbours;
        this.query = query;
        this.level = level;
        this.limits = limits;
        seen.add(query[0]);
        ball.add(query[0]);
        sizes.add(1);
    }

    /** The query must have a maximal truss at the level. */
    Found run() {
        int first = 0;
        do {
            refuseIfHopeless(first);
            widenTo(++first);
        } while (!Arrays.stream(query).allMatch(seen::contains));

        int failed = first - 1, radius = first;
        int[] best = within(radius);
        while (best.length == 0) {
            refuseIfHopeless(radius);
            failed = radius;
            radius = Math.max(radius + 1, 2 * radius - first);
            best = within(radius);
        }
        while (radius - failed > 1) {
            int middle = (failed + radius) / 2;
            int[] smaller = within(middle);
            if (smaller.length == 0) {
                failed = middle;
            } else {
                best = smaller;
                radius = middle;
            }
        }
        return new Found(best, radius);
    }

    /** No path is longer than its ball is large, so beyond that the arcs cannot be the index's. */
    private void refuseIfHopeless(int radius) {
        if (radius >= ball.size()) {
            throw new Neighbours.Unusable(true);
        }
    }

    /** Returns the arcs of the largest connected truss within this distance of each query vertex, if any. */
    private int[] within(int radius) {
        widenTo(radius);
        int[] members = ball.subList(0, sizes.get(radius)).stream().mapToInt(Integer::intValue).toArray();
        Arrays.sort(members);
        neighbours.checkCost(members);
        return new Peeling(members, neighbours, level, limits).around(query, radius);
    }

    private void widenTo(int radius) {
        for (int reached = sizes.size() - 1; reached < radius; reached++) {
            for (int at = reached == 0 ? 0 : sizes.get(reached - 1); at < sizes.get(reached); at++) {
                admit(neighbours.successors(ball.get(at)));
                admit(neighbours.predecessors(ball.get(at)));
            }
            sizes.add(ball.size());
        }
    }

    private void admit(int[] vertices) {
        for (int vertex : vertices) {
            if (seen.add(vertex)) {
                limits.reserve(BYTES_PER_VERTEX);
                if (neighbours.mayBeMember(vertex)) {
                    ball.add(vertex);
                }
            }
        }
    }
}
