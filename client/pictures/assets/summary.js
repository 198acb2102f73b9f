// The summary graph's page: each supernode at its level, larger when it has more arcs.

const LARGEST_RADIUS = 20;

function drawSummary() {
  const nodes = data.supernodes.map(([id, kc, kf, arcs]) => ({
    id,
    kc,
    kf,
    arcs,
    kind: "supernode",
    tooltip: [`Supernode ${id}`, levelInWords({ kc, kf }), counted(arcs, "arc")],
  }));
  const { width, height } = stageShape();
  const most = (value) => extent(nodes, value)[1];
  const x = linear([-0.7, most((node) => node.kc) + 0.7], [0, width]);
  const y = linear([-0.7, most((node) => node.kf) + 0.7], [height, 0]);
  if (data.undirected) lineUpAtLevels(nodes, width, y);
  else gatherAtLevels(nodes, x, y);
  const highest = most((node) => node.kc + node.kf) || 1;
  const colour = ({ kc, kf }) => blend("--loose", "--tight", (kc + kf) / highest);
  for (const node of nodes) node.colour = colour(node);

  const links = data.superedges.map(([source, target, kc, kf]) => ({
    source: nodes[source],
    target: nodes[target],
    path: `M${nodes[source].x},${nodes[source].y}L${nodes[target].x},${nodes[target].y}`,
    colour: colour({ kc, kf }),
    tooltip: [`Superedge ${nodes[source].id} \u2013 ${nodes[target].id}`, levelInWords({ kc, kf })],
  }));
  byId("graph").style.setProperty("--line-width", nodes.length > 400 ? 0.6 : 1.2);
  const backdrop = (group) => drawGrid(group, x, y, width, height);
  drawGraph({ nodes, links, matches: matchesIdOrLevel, backdrop });
  byId("search").placeholder = `Id, or level as ${data.undirected ? "k=5" : "2,5"}`;
}

/** A function from a supernode to its radius, when neighbouring levels are `gap` apart. */
function radiusScale(nodes, gap) {
  const largest = clamp(0.45 * gap, 5, LARGEST_RADIUS);
  const radius = linear([0, extent(nodes, (node) => node.arcs)[1] ** 0.3], [largest / 5, largest]);
  return (node) => radius(node.arcs ** 0.3);
}

/** On one axis, give each level a row. The largest circle is in the middle. In a crowd the others shrink. */
function lineUpAtLevels(nodes, width, y) {
  const radius = radiusScale(nodes, y(0) - y(1));
  for (const row of groupedBy(nodes, levelName).values()) {
    const step = Math.min(6 * LARGEST_RADIUS, (width - 4 * LARGEST_RADIUS) / row.length);
    row.forEach((node, place) => {
      [node.x, node.y] = [width / 2 + (-1) ** place * Math.ceil(place / 2) * step, y(node.kf)];
      node.width = node.height = 1.85 * Math.min(radius(node), place ? Math.max(1, step / 2) : Infinity);
    });
  }
}

/** Pack each level's circles around its place. In a crowd all but the largest shrink, to stay near it. */
function gatherAtLevels(nodes, x, y) {
  const [across, up] = [x(1) - x(0), y(0) - y(1)];
  const radius = radiusScale(nodes, Math.min(across, up));
  for (const crowd of groupedBy(nodes, levelName).values()) {
    const share = 0.4 * Math.sqrt((across * up) / crowd.length);
    const radii = crowd.map((node, place) => Math.min(radius(node), place ? share : Infinity));
    crowd.forEach((node, place) => {
      const away = place && Math.hypot(radii[0] + radii[1], 1.2 * radii[1] * Math.sqrt(place - 1));
      moveOnSpiral(node, x(node.kc), y(node.kf), away, place);
      node.width = node.height = 1.85 * radii[place];
    });
  }
}

function matchesIdOrLevel(node, text) {
  const numbers = text.match(/-?\d+/g)?.join(",");
  if (data.undirected && /^\s*k/i.test(text)) return numbers === String(node.kf);
  return [node.id, levelName(node)].includes(numbers);
}

function drawGrid(group, x, y, width, height) {
  function ticks(scale, length) {
    const unit = Math.abs(scale(1) - scale(0));
    const values = range(Math.round(length / unit)).filter((k) => k % tickStep(unit, 40) === 0);
    return { ticks: values.map((k) => [k, scale(k)]), length };
  }
  const [across, up] = [data.undirected ? { ticks: [], length: width } : ticks(x, width), ticks(y, height)];
  const axis = drawAxes(group, across, up);
  for (const [, at] of across.ticks) add(axis, "line", { x1: at, x2: at, y2: height });
  for (const [, at] of up.ticks) add(axis, "line", { y1: at, y2: at, x2: width });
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
    "legend",
    "Supernodes",
    "A circle holds the arcs of one component that have its level in their skyline. " +
      `It grows with their number, and turns from blue to red as ${TIGHTNESS} rises. Lines are superedges.`,
  );
  const cells = data.levels.map(([kc, kf, arcs, supernodes]) => ({
    kc,
    kf,
    size: arcs,
    tooltip: [`${counted(arcs, "arc")} in ${counted(supernodes, "supernode")}`],
  }));
  const section = writeSection("levels", "Arcs at each level", `Over all supernodes, drawn or not.${ABOUT_K}`);
  drawHeatMap(section, cells, "arcs");
} else {
  document.body.classList.add("nothing");
}
