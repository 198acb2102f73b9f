package condtruss;

/** A source of the indexed graph's arcs, by vertex number. It has at least those of the query's maximal truss. */
interface Neighbours {
    int[] successors(int vertex);

    int[] predecessors(int vertex);

    /** Returns false only for a vertex that is in no truss of the query's level. */
    boolean mayBeMember(int vertex);

    /** Throws Unusable at once if the successors of all these vertices would cost too much to read. */
    void checkCost(int[] vertices);

    /** Says that this source cannot finish the search: it disagrees with the index, or has cost too much. */
    final class Unusable extends RuntimeException {
        private static final long serialVersionUID = 1;
        final boolean differs;

        Unusable(boolean differs) {
            super("The index is damaged, or you may not read all of it: check your rights, or build it again.");
            this.differs = differs;
        }
    }
}
