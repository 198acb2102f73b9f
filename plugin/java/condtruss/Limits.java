package condtruss;

import org.neo4j.procedure.TerminationGuard;
import org.neo4j.procedure.memory.ProcedureMemoryTracker;

/** Holds a search to its transaction's limits of time and memory. */
record Limits(TerminationGuard guard, ProcedureMemoryTracker tracker) {
    /** Throws if the transaction was ended or has timed out. */
    void checkRunning() {
        guard.check();
    }

    /** Counts memory before it is allocated, and throws if the transaction may not have it. */
    void reserve(long bytes) {
        guard.check();
        tracker.allocateHeap(bytes);
    }

    void release(long bytes) {
        tracker.releaseHeap(bytes);
    }

    void releaseAll() {
        tracker.close();
    }
}
