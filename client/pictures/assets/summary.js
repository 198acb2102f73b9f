// The summary graph's page: each supernode at its level, larger when it has more arcs.

const LARGEST_RADIUS = 20;

function drawSummary() {
  const nodes = data.supernodes.map(([id, kc, kf, arcs]) => ({
    id,
    kc,
    kf,
    arcs,
    kind: "supernode",
    tooltip: [`Supernode ${id}`, `kc ${kc}, kf ${kf}`, counted(arcs, "arc")],
  }));
  const { width, height } = stageShape();
  const x = d3.scaleLinear([-0.7, d3.max(nodes, (node) => node.kc) + 0.7], [0, width]);
  const y = d3.scaleLinear([-0.7, d3.max(nodes, (node) => node.kf) + 0.7], [height, 0]);
  gatherAtLevels(nodes, x, y);
  const highest = d3.max(nodes, (node) => node.kc + node.kf) || 1;
  const colour = ({ kc, kf }) => blend("--loose", "--tight", (kc + kf) / highest);
  for (const node of nodes) node.colour = colour(node);

  const links = data.superedges.map(([source, target, kc, kf]) => ({
    source: nodes[source],
    target: nodes[target],
    path: `M${nodes[source].x},${nodes[source].y}L${nodes[target].x},${nodes[target].y}`,
    colour: colour({ kc, kf }),
    tooltip: [`Superedge ${nodes[source].id} \u2013 ${nodes[target].id}`, `kc ${kc}, kf ${kf}`],
  }));
  d3.select("#graph").style("--line-width", nodes.length > 400 ? 0.6 : 1.2);
  drawGraph({ nodes, links, matches: matchesIdOrLevel, backdrop: (group) => drawGrid(group, x, y) });
  d3.select("#search").attr("placeholder", "Id, or level as 2,5");
}

/** Pack each level's circles around its place. In a crowd all but the largest shrink, to stay near it. */
function gatherAtLevels(nodes, x, y) {
  const [across, up] = [x(1) - x(0), y(0) - y(1)];
  const largest = Math.min(LARGEST_RADIUS, Math.max(5, 0.45 * Math.min(across, up)));
  const radius = d3.scalePow([0, d3.max(nodes, (node) => node.arcs)], [largest / 5, largest]).exponent(0.3);
  for (const crowd of d3.group(nodes, ({ kc, kf }) => `${kc},${kf}`).values()) {
    const share = 0.4 * Math.sqrt((across * up) / crowd.length);
    const circles = crowd.map(({ arcs }, place) => ({ r: Math.min(radius(arcs), place ? share : largest) }));
    d3.packSiblings(circles).forEach((circle, place) => {
      const node = crowd[place];
      node.x = x(node.kc) + circle.x;
      node.y = y(node.kf) + circle.y;
      node.width = node.height = 1.85 * circle.r;
    });
  }
}

function matchesIdOrLevel(node, text) {
  return [node.id, `${node.kc},${node.kf}`].includes(text.match(/-?\d+/g)?.join(","));
}

function drawGrid(group, x, y) {
  const [width, height] = [x.range()[1], y.range()[0]];
  const ticks = (scale) => scale.ticks(12).filter((k) => Number.isInteger(k)).map((k) => [k, scale(k)]);
  const axis = drawAxes(group, { ticks: ticks(x), length: width }, { ticks: ticks(y), length: height });
  for (const [, at] of ticks(x)) axis.append("line").attr("x1", at).attr("x2", at).attr("y2", height);
  for (const [, at] of ticks(y)) axis.append("line").attr("y1", at).attr("y2", at).attr("x2", width);
}

function summarySize(supernodes, superedges) {
  return `${counted(supernodes, "supernode")}, ${counted(superedges, "superedge")}`;
}

function summaryNote() {
  const drawn = data.supernodes.length;
  if (!drawn) return "The summary graph is empty.";
  if (drawn === data.total.supernodes) return "";
  const levels = drawn < data.levels.length ? `${thousands(drawn)} of its levels` : "each level";
  const size = summarySize(drawn, data.superedges.length);
  return `Too large to draw whole. These are the largest supernodes of ${levels}: ${size}.`;
}

writeHeader([summarySize(data.total.supernodes, data.total.superedges)], summaryNote());
if (data.supernodes.length) {
  drawSummary();
  writeSection(
    "#legend",
    "Supernodes",
    "A circle holds the arcs of one component that have its level in their skyline. " +
      "It grows with their number, and turns from blue to red as kc + kf rises. Lines are superedges.",
  );
  const cells = data.levels.map(([kc, kf, arcs, supernodes]) => ({
    kc,
    kf,
    size: arcs,
    tooltip: `${counted(arcs, "arc")} in ${counted(supernodes, "supernode")}`,
  }));
  const section = writeSection("#levels", "Arcs at each level", "Over all supernodes, drawn or not.");
  drawHeatMap(section, cells, "arcs");
} else {
  document.body.classList.add("nothing");
}
