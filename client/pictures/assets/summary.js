// The summary graph's page: each supernode at its level, with an area that follows its arcs.

const SUPERNODE_RADII = [3, 17];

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
  const radius = d3.scaleSqrt([0, d3.max(nodes, (node) => node.arcs)], SUPERNODE_RADII);
  const highest = d3.max(nodes, (node) => node.kc + node.kf) || 1;
  const colour = ({ kc, kf }) => blend("--loose", "--tight", (kc + kf) / highest);
  for (const node of nodes) {
    const size = 2 * radius(node.arcs);
    Object.assign(node, { x: x(node.kc), y: y(node.kf), width: size, height: size, colour: colour(node) });
  }
  // Supernodes of one level push each other aside.
  d3.forceSimulation(nodes)
    .force("kc", d3.forceX((node) => x(node.kc)))
    .force("kf", d3.forceY((node) => y(node.kf)))
    .force("apart", d3.forceCollide((node) => node.width / 2 + 1))
    .stop()
    .tick(200);

  const links = data.superedges.map(([source, target, kc, kf]) => ({
    source: nodes[source],
    target: nodes[target],
    path: `M${nodes[source].x},${nodes[source].y}L${nodes[target].x},${nodes[target].y}`,
    colour: colour({ kc, kf }),
    tooltip: [`Superedge ${nodes[source].id} \u2013 ${nodes[target].id}`, `kc ${kc}, kf ${kf}`],
  }));
  drawGraph({ nodes, links, matches: matchesIdOrLevel, backdrop: (group) => drawGrid(group, x, y) });
  d3.select("#search").attr("placeholder", "Id, or level as 2,5");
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
  const levels = drawn < data.levels.length ? `${drawn} of the ${thousands(data.levels.length)} levels` : "each level";
  const size = summarySize(drawn, data.superedges.length);
  return `Too large to draw whole. This is the largest supernode of ${levels}: ${size}.`;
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
  drawHeatMap(writeSection("#levels", "Arcs at each level", "Over all supernodes, drawn or not."), cells, "arcs");
} else {
  document.body.classList.add("nothing");
}
