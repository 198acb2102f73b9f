// The answer's page: its arcs coloured by trussness, and a heat map that leads to its other levels.

const MOST_LISTED_LEVELS = 6;

// A view is the answer at one level: its totals, and the part of it that the arrows and the matrix draw.
const views = new Map(data.views.map((view) => [levelName(view), view]));
let [shown] = data.views;
let markLevel = null;

function showView(view = shown) {
  shown = view;
  markLevel?.(view);
  const facts = [queryInWords(), levelInWords(view), sizeInWords(view.total)];
  document.body.classList.toggle("nothing", !view.total.arcs);
  if (!view.total.arcs) return writeHeader(facts, readable(data.reason ?? "The answer is empty.", 1000));

  const form = formFor(graphOf(view.arrows));
  const part = view[form] ?? view.arrows;
  const graph = graphOf(part);
  graph.nodes.forEach((node, place) => {
    const [outgoing, incoming] = part.degrees[place];
    const directed = `${counted(outgoing, "arc")} out, ${thousands(incoming)} in`;
    node.tooltip.splice(1, 0, data.undirected ? counted(outgoing, "neighbour") : directed);
  });
  const format = (strength) => part.lowest + strength;
  for (const link of graph.links) link.tooltip.splice(1, 0, `trussness ${format(link.strength)}`);
  const isWhole = graph.nodes.length === view.total.vertices;
  writeHeader(facts, isWhole ? "" : aboutPart(graph, view.total));
  const caption = data.undirected
    ? "The highest k that an arc reaches in this answer."
    : `The highest kf that an arc reaches in this answer, at kc\u00a0${view.kc}.`;
  drawArcs(graph, { form, isWhole, legend: { heading: "Trussness", caption, format } });
}

function aboutPart({ nodes, links }, total) {
  const drawn = sizeInWords({ vertices: nodes.length, arcs: links.length });
  const queried = nodes.filter((node) => node.kind === "query").length;
  const query = queried < total.query ? `${queried} of the query's vertices` : "the query";
  return `Too large to draw whole. This is its tightest part, with ${query}: ${drawn}.`;
}

function cellOf([kc, kf, vertices, arcs, conductance = null, distance = null]) {
  const view = views.size > 1 ? views.get(levelName({ kc, kf })) : undefined;
  const tooltip = [
    vertices !== null && sizeInWords({ vertices, arcs }),
    distance !== null && `query distance ${distance}`,
    conductance !== null && `conductance ${conductance.toFixed(2)}`,
    views.size > 1 && !view && `Not in this page: ask for --kc ${kc}${data.undirected ? "" : ` --kf ${kf}`}`,
  ];
  return {
    kc,
    kf,
    arcs,
    size: vertices,
    tooltip: tooltip.filter(Boolean),
    choose: view && (() => showView(view)),
  };
}

function drawSizes() {
  const cells = data.sizes.map(cellOf);
  if (!cells.length)
    return writeSection("levels", "Size at each level", `The query has no ${data.kind} at any level.`);
  const caption = [
    `Vertices in the query's ${data.kind}. This level is outlined.`,
    views.size > 1 && `Click a cell${cells.every((cell) => cell.choose) ? "" : " with a dot"} to see it.`,
    cells.some((cell) => cell.size === null) && "Grey ones were not searched.",
  ];
  const section = writeSection("levels", "Size at each level", caption.filter(Boolean).join(" ") + ABOUT_K);
  const best = data.best && cells.find((cell) => levelName(cell) === data.best.join());
  markLevel = drawHeatMap(section, cells, "vertices", { current: shown, best });
  if (best) {
    const title = "Of all these communities, it has the smallest share of arcs that leave it.";
    addButton(section, `Least conductance: ${levelInWords(best)}`, () => best.choose?.(), {
      class: "least",
      title,
    });
  }
  // On one axis the tightest level is simply the top one.
  if (!data.undirected) listTightestLevels(cells);
}

function listTightestLevels(cells) {
  const present = new Set(cells.map(levelName));
  const isDominated = ({ kc, kf }) => present.has(`${kc + 1},${kf}`) || present.has(`${kc},${kf + 1}`);
  const tightest = cells.filter((cell) => !isDominated(cell) && cell.size !== null);
  tightest.sort((a, b) => b.kc + b.kf - a.kc - a.kf || b.kc - a.kc);
  const table = add(writeSection("tightest", "Tightest levels"), "table");
  const heads = add(table, "tr");
  for (const name of ["kc", "kf", "vertices", "arcs"]) add(heads, "th", {}, name);
  for (const { kc, kf, size, arcs, choose } of tightest.slice(0, MOST_LISTED_LEVELS)) {
    const row = add(table, "tr", choose ? { tabindex: 0 } : {});
    for (const value of [kc, kf, size, arcs]) add(row, "td", {}, thousands(value));
    if (choose) on(row, "click keydown", ({ key = "Enter" }) => key === "Enter" && choose());
  }
}

offerLabels(showView);
offerForms(showView);
showView();
if (data.sizes) drawSizes();
