// The page of a ranking: the arcs among its first vertices, and buttons that cut it elsewhere.

let count = Math.min(data.total, data.names.length);

function showRanking() {
  const graph = graphOf({ vertices: range(count), rows: data.rows });
  const score = (node) => data.scores[node.vertex];
  for (const node of graph.nodes)
    node.tooltip.splice(1, 0, `rank ${node.vertex + 1}, score ${score(node).toFixed(2)}`);
  for (const link of graph.links)
    link.strength = Math.floor(10 * Math.min(score(link.source), score(link.target)));
  const isWhole = count < data.names.length || count >= data.total;
  const size = isWhole
    ? sizeInWords({ vertices: count, arcs: graph.links.length })
    : `${thousands(data.total)} vertices`;
  writeHeader(
    [queryInWords(), size],
    isWhole ? "" : `Too large to draw whole. These are the closest ${count}.`,
  );
  const legend = {
    heading: "Closeness",
    caption: "The score of an arc's farther end.",
    format: (tenths) => tenths / 10,
  };
  drawArcs(graph, { form: formFor(graph), isWhole, legend });

  const ranking = add(writeSection("tightest", "Ranking"), "div", { class: "choices" });
  for (const node of graph.nodes)
    addButton(ranking, `${node.vertex + 1}. ${node.label}`, () => picture.select(node));
}

function offerCuts() {
  const section = writeSection("levels", "Natural cuts", "Groups nest. Show the closest:");
  const choices = add(section, "div", { class: "choices" });
  for (const size of data.cuts) {
    function choose({ target }) {
      count = size;
      for (const button of choices.children) button.setAttribute("aria-pressed", button === target);
      showRanking();
    }
    addButton(choices, thousands(size), choose, { "aria-pressed": size === count });
  }
}

offerLabels(showRanking);
offerForms(showRanking);
showRanking();
if (data.cuts.length > 1) offerCuts();
