// The answer's page: labelled vertices, arrows coloured by trussness, and the sizes at other levels.

const LABEL_HEIGHT = 22;
const ARROW = { length: 7, halfWidth: 2.4 };
const MOST_SWATCHES = 5;
const MOST_LISTED_LEVELS = 6;

function sizeInWords({ vertices, arcs }) {
  return `${counted(vertices, "vertex", "vertices")}, ${counted(arcs, "arc")}`;
}

function labelledVertices() {
  const query = new Set(data.query);
  const ruler = document.createElement("canvas").getContext("2d");
  const { fontFamily } = getComputedStyle(document.body);
  return data.vertices.map(([name, outgoing, incoming]) => {
    const label = readableName(name, 36);
    ruler.font = `${query.has(name) ? 700 : 400} 13px ${fontFamily}`;
    return {
      name,
      label,
      kind: query.has(name) ? "query" : "",
      width: Math.max(30, Math.ceil(ruler.measureText(label).width) + 16),
      height: LABEL_HEIGHT,
      tooltip: [readableName(name, 400), `${counted(outgoing, "arc")} out, ${thousands(incoming)} in`],
    };
  });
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

/** Two opposite arcs share one line, each drawing the half that bears its head. */
function arrow({ source, target }, isMutual) {
  const [tail, tip] = [anchor(source, target), anchor(target, source)];
  const length = Math.hypot(tip[0] - tail[0], tip[1] - tail[1]);
  const [dx, dy] = [(tip[0] - tail[0]) / length, (tip[1] - tail[1]) / length];
  const at = (back, aside) => [tip[0] - back * dx - aside * dy, tip[1] - back * dy + aside * dx];
  const shaft = `M${at(isMutual ? length / 2 : length, 0)}L${at(ARROW.length, 0)}`;
  return `${shaft}M${tip}L${at(ARROW.length, ARROW.halfWidth)}L${at(ARROW.length, -ARROW.halfWidth)}z`;
}

/** Ranges of trussness from the lowest up, each with a colour. */
function trussnessRanges(links) {
  const [lowest, highest] = d3.extent(links, (link) => link.trussness);
  const span = Math.ceil((highest - lowest + 1) / MOST_SWATCHES);
  return d3.range(lowest, highest + 1, span).map((from, place, all) => ({
    from,
    to: Math.min(highest, from + span - 1),
    colour: blend("--loose", "--tight", all.length > 1 ? place / (all.length - 1) : 0.15),
  }));
}

function drawAnswer() {
  const nodes = labelledVertices();
  const present = new Set(data.arcs.map(([source, target]) => `${source},${target}`));
  const links = data.arcs.map(([source, target, trussness]) => ({
    source: nodes[source],
    target: nodes[target],
    trussness,
    isMutual: present.has(`${target},${source}`),
    tooltip: [
      [source, target].map((end) => readableName(nodes[end].name, 100)).join(" \u2192 "),
      `trussness ${trussness}`,
    ],
  }));
  layOut(nodes, links.filter((link) => !link.isMutual || link.source.name < link.target.name));
  const ranges = trussnessRanges(links);
  for (const link of links) {
    link.path = arrow(link, link.isMutual);
    link.colour = ranges.find((range) => link.trussness <= range.to).colour;
  }
  d3.select("#graph").style("--line-width", links.length > 120 ? 0.75 : 1);
  const singleOut = drawGraph({
    nodes,
    links: d3.sort(links, (link) => link.trussness),
    matches: (node, text) => node.name.toLowerCase().includes(text.toLowerCase()),
  });
  drawLegend(ranges, singleOut);
}

function drawLegend(ranges, singleOut) {
  const caption = `The highest kf that an arc reaches at kc\u00a0${data.level.kc}.`;
  const legend = writeSection("#legend", "Trussness", caption);
  legend
    .append("div")
    .attr("class", "swatches")
    .selectAll("div")
    .data(ranges)
    .join("div")
    .style("color", (range) => range.colour)
    .on("pointerenter", (_, range) => singleOut((link) => link.trussness >= range.from))
    .on("pointerleave", () => singleOut())
    .append("span")
    .text(({ from, to }) => (from === to ? from : `${from}\u2013${to}`));
  legend.append("div").append("mark").text("query vertex");
}

function drawSizes() {
  const cells = data.sizes.map(([kc, kf, vertices, arcs]) => ({
    kc,
    kf,
    arcs,
    size: vertices,
    tooltip: sizeInWords({ vertices, arcs }),
  }));
  const caption = cells.length
    ? "Vertices in the query's maximal truss. This level is outlined."
    : "The query has no maximal truss at any level.";
  const section = writeSection("#levels", "Size at each level", caption);
  if (!cells.length) return;
  drawHeatMap(section, cells, "vertices", data.level);
  listTightestLevels(cells);
}

function listTightestLevels(cells) {
  const present = new Set(cells.map(({ kc, kf }) => `${kc},${kf}`));
  const isDominated = ({ kc, kf }) => present.has(`${kc + 1},${kf}`) || present.has(`${kc},${kf + 1}`);
  const tightest = cells.filter((cell) => !isDominated(cell));
  const listed = d3.sort(tightest, (cell) => -cell.kc - cell.kf, (cell) => -cell.kc);
  const table = writeSection("#tightest", "Tightest levels").append("table");
  table.append("tr").selectAll("th").data(["kc", "kf", "vertices", "arcs"]).join("th").text(String);
  for (const { kc, kf, size, arcs } of listed.slice(0, MOST_LISTED_LEVELS)) {
    table.append("tr").selectAll("td").data([kc, kf, size, arcs]).join("td").text(thousands);
  }
}

function answerNote() {
  if (!data.total.arcs) return readable(data.reason ?? "The answer is empty.", 1000);
  if (data.vertices.length === data.total.vertices) return "";
  const drawn = sizeInWords({ vertices: data.vertices.length, arcs: data.arcs.length });
  const queried = data.vertices.filter(([name]) => data.query.includes(name)).length;
  const query = queried < data.total.query ? `${queried} of the query's vertices` : "the query";
  return `Too large to draw whole. This is its tightest part, with ${query}: ${drawn}.`;
}

const named = data.query.slice(0, 5).map((name) => readableName(name, 36)).join(", ");
writeHeader(
  [
    `Query ${named}${data.query.length > 5 ? ` and ${thousands(data.query.length - 5)} more` : ""}`,
    `kc ${data.level.kc}, kf ${data.level.kf}`,
    sizeInWords(data.total),
  ],
  answerNote(),
);
if (data.arcs.length) drawAnswer();
else document.body.classList.add("nothing");
drawSizes();
