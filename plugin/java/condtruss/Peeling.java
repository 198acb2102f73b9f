package condtruss;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Peels the arcs among some vertices by queue, until each has its supports and lies near the query.
 *
 * A vertex is known by its position in `members`. Each undirected edge has two half-edges, h and h ^ 1, and
 * each of those is an arc or is not.
 */
final class Peeling {
    private static final int BYTES_PER_ARC = 72; // in all the arrays, if no arc has a reverse

    private final int[] members;
    private final Level level;
    private final Limits limits;
    private final long reserved;
    private final int[] offsets, neighbours, halfEdges; // CSR, with each vertex's neighbours ascending
    private final int[] heads, cycles, flows, queue; // the first three by half-edge
    private final boolean[] isArc, isQueued;
    private int halfEdgeCount, queued, removed;

    /** `members` are vertex numbers in ascending order. */
    Peeling(int[] members, Neighbours source, Level level, Limits limits) {
        this.members = members;
        this.level = level;
        this.limits = limits;
        long[] arcs = sortedArcs(source);
        reserved = (long) BYTES_PER_ARC * arcs.length;
        heads = new int[2 * arcs.length];
        isArc = new boolean[heads.length];
        offsets = new int[members.length + 1];
        for (int i = 0; i < arcs.length; i++) {
            if (i == 0 || arcs[i] >> 1 != arcs[i - 1] >> 1) {
                offsets[heads[halfEdgeCount++] = (int) arcs[i] >>> 1]++;
                offsets[heads[halfEdgeCount++] = (int) (arcs[i] >> 32)]++;
            }
            isArc[halfEdgeCount - 2 + (int) (arcs[i] & 1)] = true;
        }
        for (int u = 0; u < members.length; u++) {
            offsets[u + 1] += offsets[u];
        }
        neighbours = new int[halfEdgeCount];
        halfEdges = new int[halfEdgeCount];
        for (int h = halfEdgeCount - 1; h >= 0; h--) {
            int offset = --offsets[heads[h ^ 1]];
            neighbours[offset] = heads[h];
            halfEdges[offset] = h;
        }
        cycles = new int[halfEdgeCount];
        flows = new int[halfEdgeCount];
        isQueued = new boolean[halfEdgeCount];
        queue = new int[arcs.length];
    }

    /** Returns the ends of the arcs that are left within the radius of each query vertex, or none if one drops out. */
    int[] around(int[] query, int radius) {
        int[] starts = Arrays.stream(query).map(vertex -> Arrays.binarySearch(members, vertex)).toArray();
        int[] ends = new int[0];
        if (Arrays.stream(starts).allMatch(start -> start >= 0) && peel(starts, radius)) {
            ends = IntStream.range(0, halfEdgeCount).filter(h -> isArc[h]).mapMulti((h, next) -> {
                next.accept(members[heads[h ^ 1]]);
                next.accept(members[heads[h]]);
            }).toArray();
        }
        limits.release(reserved - 4L * ends.length);
        return ends;
    }

    /**
     * Returns each arc among the members as its lesser end, its greater end, and a bit set if it points at
     * the lesser.
     */
    private long[] sortedArcs(Neighbours source) {
        LongStream.Builder arcs = LongStream.builder();
        for (int u = 0; u < members.length; u++) {
            long count = 0;
            for (int successor : source.successors(members[u])) {
                int v = Arrays.binarySearch(members, successor);
                if (v >= 0) {
                    arcs.add((long) Math.min(u, v) << 32 | (long) Math.max(u, v) << 1 | (u < v ? 0 : 1));
                    count++;
                }
            }
            limits.reserve(BYTES_PER_ARC * count);
        }
        return arcs.build().sorted().toArray();
    }

    private boolean peel(int[] starts, int radius) {
        if (!queueFarArcs(starts, radius)) {
            return false;
        }
        while (removed < queued) { // no supports are counted yet, so none need lowering
            isArc[queue[removed++]] = false;
        }
        countSupports();
        for (int h = 0; h < halfEdgeCount; h++) {
            queueIfWeak(h);
        }
        do {
            while (removed < queued) {
                remove(queue[removed++]);
            }
            if (!queueFarArcs(starts, radius)) {
                return false;
            }
        } while (removed < queued);
        return true;
    }

    /** Queues the arcs at each vertex beyond the radius of a start. Returns false if a start is that far, or alone. */
    private boolean queueFarArcs(int[] starts, int radius) {
        int[] hops = new int[members.length], order = new int[members.length];
        boolean[] isFar = new boolean[members.length];
        for (int start : starts) {
            limits.checkRunning();
            Arrays.fill(hops, -1);
            hops[start] = 0;
            order[0] = start;
            int reached = 1;
            for (int next = 0; next < reached && hops[order[next]] < radius; next++) {
                int u = order[next];
                for (int at = offsets[u]; at < offsets[u + 1]; at++) {
                    if (hops[neighbours[at]] < 0 && isEdge(halfEdges[at])) {
                        hops[neighbours[at]] = hops[u] + 1;
                        order[reached++] = neighbours[at];
                    }
                }
            }
            if (reached == 1 || Arrays.stream(starts).anyMatch(other -> hops[other] < 0)) {
                return false;
            }
            for (int u = 0; u < members.length; u++) {
                isFar[u] |= hops[u] < 0;
            }
        }
        for (int h = 0; h < halfEdgeCount; h++) {
            if (isFar[heads[h]] || isFar[heads[h ^ 1]]) {
                queueForRemoval(h);
            }
        }
        return true;
    }

    /** Visits each triangle once, from its greatest vertex. Hubs have low numbers, so few neighbours below them. */
    private void countSupports() {
        int[] fromU = new int[members.length];
        Arrays.fill(fromU, -1);
        for (int u = 0; u < members.length; u++) {
            limits.checkRunning();
            for (int at = offsets[u]; at < offsets[u + 1] && neighbours[at] < u; at++) {
                int v = neighbours[at];
                if (isEdge(halfEdges[at])) {
                    fromU[v] = halfEdges[at];
                    for (int next = offsets[v]; next < offsets[v + 1] && neighbours[next] < v; next++) {
                        if (fromU[neighbours[next]] >= 0) {
                            addTriangle(halfEdges[at], fromU[neighbours[next]], halfEdges[next], 1);
                        }
                    }
                }
            }
            for (int at = offsets[u]; at < offsets[u + 1]; at++) {
                fromU[neighbours[at]] = -1;
            }
        }
    }

    /** Removes an arc, and queues the arcs that this leaves without enough support. */
    private void remove(int arc) {
        limits.checkRunning();
        int uv = degree(heads[arc]) < degree(heads[arc ^ 1]) ? arc ^ 1 : arc; // u has the fewer neighbours
        int u = heads[uv ^ 1], v = heads[uv];
        for (int at = offsets[u]; at < offsets[u + 1]; at++) {
            int uw = halfEdges[at];
            int common = isEdge(uw) ? Arrays.binarySearch(neighbours, offsets[v], offsets[v + 1], neighbours[at]) : -1;
            if (common >= 0) {
                int vw = halfEdges[common];
                addTriangle(uv, uw, vw, -1);
                isArc[arc] = false;
                addTriangle(uv, uw, vw, 1);
                isArc[arc] = true;
                for (int side = 0; side < 2; side++) {
                    queueIfWeak(uw ^ side);
                    queueIfWeak(vw ^ side);
                }
            }
        }
        isArc[arc] = false;
    }

    /** Adds or takes away the support that a triangle gives to each of its six half-edges. */
    private void addTriangle(int uv, int uw, int vw, int sign) {
        addSupport(uv, uw, vw, sign);
        addSupport(uw, uv, vw ^ 1, sign);
        addSupport(vw, uv ^ 1, uw ^ 1, sign);
    }

    /** Counts w for u to v, and for v to u. */
    private void addSupport(int uv, int uw, int vw, int sign) {
        boolean uToW = isArc[uw], wToU = isArc[uw ^ 1], vToW = isArc[vw], wToV = isArc[vw ^ 1];
        boolean forward = uToW & wToV, backward = vToW & wToU, eitherWay = uToW & vToW | wToU & wToV;
        cycles[uv] += backward ? sign : 0;
        flows[uv] += forward | eitherWay ? sign : 0;
        cycles[uv ^ 1] += forward ? sign : 0;
        flows[uv ^ 1] += backward | eitherWay ? sign : 0;
    }

    private void queueIfWeak(int h) {
        if (cycles[h] < level.kc() || flows[h] < level.kf()) {
            queueForRemoval(h);
        }
    }

    private void queueForRemoval(int h) {
        if (isArc[h] && !isQueued[h]) {
            isQueued[h] = true;
            queue[queued++] = h;
        }
    }

    private boolean isEdge(int h) {
        return isArc[h] | isArc[h ^ 1];
    }

    private int degree(int u) {
        return offsets[u + 1] - offsets[u];
    }
}
