"""Levels as people read them: two numbers in a directed graph, and one in an undirected graph."""

ONE_AXIS = "The graph is undirected, so kc and kf are one number k, which is NetworkX's k_truss(k + 2)."


def level_text(level: tuple[int, int], undirected: bool) -> str:
    """Write a level as "(1, 2)", or as "k = 2" for an undirected graph.

    There each triangle adds to both supports of an arc, so only the greater of kc and kf has any effect.
    """
    return f"k = {max(level)}" if undirected else f"({level[0]}, {level[1]})"


def truss_text(level: tuple[int, int], undirected: bool) -> str:
    """Write "(1, 2)-truss", or "truss at k = 2", since "2-truss" means another truss to NetworkX's users."""
    return f"truss at {level_text(level, True)}" if undirected else f"{level_text(level, False)}-truss"


def with_axis_note(text: str, undirected: bool) -> str:
    """End a message that names levels by saying what k is, if the graph is undirected."""
    return f"{text} {ONE_AXIS}" if undirected else text
