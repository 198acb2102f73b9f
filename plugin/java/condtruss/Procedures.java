package condtruss;

import static org.neo4j.procedure.Mode.READ;

import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;
import org.neo4j.procedure.memory.ProcedureMemory;

/**
 * The procedures, each after the record of its columns. All but `community` check their arguments and then
 * run the library's statement of their name. The manual's reference is generated from this file.
 */
public class Procedures {
    @Context public Transaction transaction;
    @Context public TerminationGuard guard;
    @Context public ProcedureMemory memory;

    public record CommunityRow(List<Node> nodes, List<Object> relationships, List<Object> vertices,
            List<List<Object>> arcs, long kc, long kf, Long query_distance, boolean stale, String reason) {}

    @Procedure(name = "condtruss.community", mode = READ)
    @Description("""
        Finds the tightly knit group closest around some vertices, given as nodes or keys, and gives one row. \
        Options: kc and kf, the level. With only one the other is 0, and without both it is the highest that \
        has an answer. An empty community has a `reason`. If `stale` is true the graph has changed, and the \
        answer is that of its index. For a graph attached by a pattern, `relationships` holds paths.
        Example: CALL condtruss.community('mail', ['ann'], {kc: 1}) YIELD nodes, relationships""")
    public Stream<CommunityRow> community(@Name("graph") String graph, @Name("vertices") Object vertices,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        Level level = Level.of(Options.checked(options, "kc", "kf"));
        @SuppressWarnings("resource") // the memory stays counted until Neo4j has used the row and closes the stream
        Limits limits = new Limits(guard, memory.newTracker());
        try {
            CommunityRow row = Community.find(new RawGraph(transaction, graph), vertices, level, limits);
            return Stream.of(row).onClose(limits::releaseAll);
        } catch (RuntimeException error) {
            limits.releaseAll();
            throw error;
        }
    }

    public record VertexRow(Object vertex) {}

    @Procedure(name = "condtruss.vertices", mode = READ)
    @Description("""
        Lists the keys in the maximal truss of some vertices: their whole group at a level. \
        Options: kc and kf as for community, and match: 'all' (the default) for the one group that holds \
        all the vertices, or 'any' for every group that holds one of them.
        Example: CALL condtruss.vertices('mail', ['ann'], {kc: 1}) YIELD vertex""")
    public Stream<VertexRow> vertices(@Name("graph") String graph, @Name("vertices") Object vertices,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return about(vertices, "vertices", graph, Options.checked(options, "kc", "kf", "match"))
                .map(row -> new VertexRow(row.get("vertex")));
    }

    public record ArcRow(Object source, Object target) {}

    @Procedure(name = "condtruss.arcs", mode = READ)
    @Description("""
        Lists the arcs of the maximal truss of some vertices, each once, as the keys of their ends. \
        Options: kc, kf and match, as for vertices.
        Example: CALL condtruss.arcs('mail', ['ann'], {kc: 1}) YIELD source, target""")
    public Stream<ArcRow> arcs(@Name("graph") String graph, @Name("vertices") Object vertices,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return about(vertices, "arcs", graph, Options.checked(options, "kc", "kf", "match"))
                .map(row -> new ArcRow(row.get("source"), row.get("target")));
    }

    public record SizeRow(Long vertices, Long arcs) {}

    @Procedure(name = "condtruss.size", mode = READ)
    @Description("""
        Counts the vertices and arcs of the maximal truss of some vertices, without reading its arcs. \
        Options: kc, kf and match, as for vertices.
        Example: CALL condtruss.size('mail', ['ann'], {kc: 1}) YIELD vertices, arcs""")
    public Stream<SizeRow> size(@Name("graph") String graph, @Name("vertices") Object vertices,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return about(vertices, "size", graph, Options.checked(options, "kc", "kf", "match"))
                .map(row -> new SizeRow((Long) row.get("vertices"), (Long) row.get("arcs")));
    }

    public record SubgraphRow(Node source, Object relationship, Node target) {}

    @Procedure(name = "condtruss.subgraph", mode = READ)
    @Description("""
        Lists the nodes and relationships of the maximal truss of some vertices, or the paths of a graph \
        attached by a pattern. It cannot tell that the graph has changed, and then gives what is left of \
        the index's arcs. Options: kc, kf and match, as for vertices.
        Example: CALL condtruss.subgraph('mail', ['ann'], {kc: 1}) YIELD source, relationship, target""")
    public Stream<SubgraphRow> subgraph(@Name("graph") String graph, @Name("vertices") Object vertices,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return about(vertices, "subgraph", graph, Options.checked(options, "kc", "kf", "match"))
                .map(row -> new SubgraphRow((Node) row.get("source"), row.get("relationship"),
                        (Node) row.get("target")));
    }

    public record LevelRow(Object vertex, Long kc, Long kf) {}

    @Procedure(name = "condtruss.levels", mode = READ)
    @Description("""
        Lists the highest levels of each given vertex. It is in a truss at these, and at every level below \
        one of them. It has no options.
        Example: CALL condtruss.levels('mail', ['ann', 'bob']) YIELD vertex, kc, kf""")
    public Stream<LevelRow> levels(@Name("graph") String graph, @Name("vertices") Object vertices,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return about(vertices, "levels", graph, Options.checked(options))
                .map(row -> new LevelRow(row.get("vertex"), (Long) row.get("kc"), (Long) row.get("kf")));
    }

    public record GroupRow(Object group, Long kc, Long kf, Long vertices, Long arcs, List<Object> members) {}

    @Procedure(name = "condtruss.groups", mode = READ)
    @Description("""
        Lists the groups at a level, largest first, each named by its least key. Options: kc and kf, without \
        which it lists the tightest groups, each at its own level; min_size, the fewest vertices of a listed \
        group (2 by default); and limit, the most groups to list.
        Example: CALL condtruss.groups('mail', {kc: 1, limit: 5}) YIELD group, members""")
    public Stream<GroupRow> groups(@Name("graph") String graph,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return whole("groups", graph, Options.checked(options, "kc", "kf", "min_size", "limit"))
                .map(row -> new GroupRow(row.get("group"), (Long) row.get("kc"), (Long) row.get("kf"),
                        (Long) row.get("vertices"), (Long) row.get("arcs"), List.copyOf((List<?>) row.get("members"))));
    }

    public record ScoreRow(Object vertex, Long kc_max, Long kf_max, Long kc, Long kf) {}

    @Procedure(name = "condtruss.scores", mode = READ)
    @Description("""
        Scores every vertex that has an arc: its highest kc, its highest kf, and its default level. \
        It has no options.
        Example: CALL condtruss.scores('mail') YIELD vertex, kc_max, kf_max""")
    public Stream<ScoreRow> scores(@Name("graph") String graph,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        return whole("scores", graph, Options.checked(options))
                .map(row -> new ScoreRow(row.get("vertex"), (Long) row.get("kc_max"), (Long) row.get("kf_max"),
                        (Long) row.get("kc"), (Long) row.get("kf")));
    }

    public record StatusRow(Boolean stale, Long revision, ZonedDateTime updated, Long vertices, Long arcs,
            Long supernodes, Long superedges, Long kc_max, Long kf_max) {}

    @Procedure(name = "condtruss.status", mode = READ)
    @Description("""
        Gives the figures of a graph's index, and whether the graph's counts have changed since it was made. \
        A graph without an index gives no row. It has no options.
        Example: CALL condtruss.status('mail') YIELD stale, vertices, arcs""")
    public Stream<StatusRow> status(@Name("graph") String graph,
            @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
        Map<String, Object> parameters = Options.checked(options);
        RawGraph raw = new RawGraph(transaction, graph);
        return Index.find(raw).stream().flatMap(index -> Library.run("status", index.graph(), parameters))
                .map(row -> new StatusRow((Boolean) row.get("stale"), (Long) row.get("revision"),
                        (ZonedDateTime) row.get("updated"), (Long) row.get("vertices"), (Long) row.get("arcs"),
                        (Long) row.get("supernodes"), (Long) row.get("superedges"), (Long) row.get("kc_max"),
                        (Long) row.get("kf_max")));
    }

    /** Runs a statement about some vertices, with their keys as stored. */
    private Stream<Map<String, Object>> about(Object vertices, String statement, String graph,
            Map<String, Object> parameters) {
        Index index = Index.required(new RawGraph(transaction, graph));
        parameters.put("vertices", Keys.stored(index, vertices));
        return Library.run(statement, index.graph(), parameters);
    }

    /** Runs a statement about the whole index. */
    private Stream<Map<String, Object>> whole(String statement, String graph, Map<String, Object> parameters) {
        return Library.run(statement, Index.required(new RawGraph(transaction, graph)).graph(), parameters);
    }
}
