// Vertices as labels, and arcs as arrows between them.

const LABEL_HEIGHT = 22;
const ARROW = { length: 7, halfWidth: 2.4 };

function drawArrows(graph) {
  const { nodes, links } = graph;
  for (const node of nodes) {
    node.width = Math.max(30, textWidth(node.label, node.kind ? 700 : 400) + 16);
    node.height = LABEL_HEIGHT;
  }
  layOut(nodes, linesOf(links));
  for (const link of links) link.path = arrow(link);
  stage.style.setProperty("--line-width", links.length > 120 ? 0.75 : 1);
  drawGraph({ ...graph, links: sortedBy(links, (link) => link.strength) });
}

/** One link for each two vertices that an arc joins. */
function linesOf(links) {
  return links.filter((link) => link.kind !== "mutual" || link.source.vertex < link.target.vertex);
}

/** Where a line to `other` meets the label of `node`. Lines fan out along a label to keep their heads apart. */
function anchor(node, other) {
  const spine = (node.width - node.height) / 2;
  const radius = node.height / 2 + 1.5;
  const lean = Math.atan2(other.x - node.x, Math.abs(other.y - node.y)) / (Math.PI / 2);
  const along = lean * (spine + (radius * Math.PI) / 2);
  const turn = Math.max(0, Math.abs(along) - spine) / radius;
  return [
    node.x + Math.sign(along) * (Math.min(Math.abs(along), spine) + radius * Math.sin(turn)),
    node.y + (other.y < node.y ? -1 : 1) * radius * Math.cos(turn),
  ];
}

/** A mutual pair is one line without heads, of which each arc draws the half at its target. */
function arrow({ source, target, kind }) {
  const [tail, tip] = [anchor(source, target), anchor(target, source)];
  const length = Math.hypot(tip[0] - tail[0], tip[1] - tail[1]);
  const [dx, dy] = [(tip[0] - tail[0]) / length, (tip[1] - tail[1]) / length];
  const at = (back, aside) => [tip[0] - back * dx - aside * dy, tip[1] - back * dy + aside * dx];
  if (kind === "mutual") return `M${at(length / 2, 0)}L${tip}`;
  const head = `M${tip}L${at(ARROW.length, ARROW.halfWidth)}L${at(ARROW.length, -ARROW.halfWidth)}z`;
  return `M${tail}L${at(ARROW.length, 0)}${head}`;
}
