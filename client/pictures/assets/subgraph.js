// Draw a subgraph as arrows or as a matrix, with its legend and the details of what is selected.

const MOST_SWATCHES = 5;
const READABLE = { lines: 100, linesPerVertex: 4 };

// "arrows" or "matrix" once the reader has chosen.
let chosenForm = null;

/**
 * Make nodes and links from {vertices, rows}. In the row of a source, "." means no arc to that target, and
 * "A", "B" and so on an arc of strength 0, 1 and so on. The strength chooses the arc's colour.
 */
function graphOf({ vertices, rows }) {
  const nodes = vertices.map((vertex) => ({
    vertex,
    name: data.names[vertex],
    label: labelOf(vertex, 36),
    kind: data.query.includes(data.names[vertex]) ? "query" : "",
    tooltip: aboutVertex(vertex),
    out: new Map(),
  }));
  nodes.forEach((source, row) => {
    nodes.forEach((target, column) => {
      if (rows[row][column] === ".") return;
      source.out.set(target, {
        source,
        target,
        strength: rows[row].charCodeAt(column) - 65,
        kind: rows[column][row] === "." ? "" : "mutual",
        tooltip: [arcInWords(source, target), ...aboutArc(source.vertex, target.vertex)],
      });
    });
  });
  return { nodes, links: nodes.flatMap((node) => [...node.out.values()]) };
}

function arcInWords(source, target) {
  const between = data.undirected ? "\u2013" : "\u2192";
  return `${labelOf(source.vertex, 100)} ${between} ${labelOf(target.vertex, 100)}`;
}

/** The reader's choice, or else arrows for as long as they can be told apart. */
function formFor({ nodes, links }) {
  const most = Math.max(READABLE.lines, READABLE.linesPerVertex * nodes.length);
  return chosenForm ?? (linesOf(links).length > most ? "matrix" : "arrows");
}

function offerForms(redraw) {
  byId("forms").hidden = false;
  for (const form of ["arrows", "matrix"]) {
    on(byId(form), "click", () => {
      chosenForm = form;
      redraw();
    });
  }
}

/** Draw a graph coloured by its links' strengths, which `legend` {heading, caption, format} explains. */
function drawArcs({ nodes, links }, { form, legend, isWhole }) {
  for (const one of ["arrows", "matrix"]) byId(one).setAttribute("aria-pressed", one === form);
  const ranges = colourRanges(links);
  for (const link of links) link.colour = ranges.find(({ to }) => link.strength <= to).colour;
  (form === "matrix" ? drawMatrix : drawArrows)({
    nodes,
    links,
    matches: (node, text) => vertexMatches(node.vertex, text),
    around: (item) => (item.source ? [item, ...trianglesOf(item, nodes).sides] : linksAt([item], links)),
    explain: (item) => explainItem(item, nodes, links, isWhole),
  });

  const section = writeSection("legend", legend.heading, legend.caption);
  const swatches = add(section, "div", { class: "swatches" });
  for (const { from, to, colour } of ranges) {
    const swatch = add(swatches, "div", { tabindex: 0 });
    swatch.style.color = colour;
    add(swatch, "span", {}, [...new Set([from, to])].map(legend.format).join("\u2013"));
    on(swatch, "pointerenter focus", () => picture.highlight(links.filter((link) => link.strength >= from)));
    on(swatch, "pointerleave blur", () => picture.leave());
  }
  add(add(section, "div"), "mark", {}, "query vertex");
  const shapes =
    form === "matrix"
      ? "Arcs go from row to column. A square is a mutual pair, and a dot goes one way."
      : "A line without heads is a mutual pair.";
  add(section, "p", {}, `${data.undirected ? "" : `${shapes} `}Click an arc for its triangles.`);
}

/** Split the links' strengths into ranges from the lowest up, each with a colour. */
function colourRanges(links) {
  if (!links.length) return [];
  const [lowest, highest] = extent(links, (link) => link.strength);
  const span = Math.ceil((highest - lowest + 1) / MOST_SWATCHES);
  return range(Math.ceil((highest - lowest + 1) / span)).map((place, _, all) => ({
    from: lowest + place * span,
    to: Math.min(highest, lowest + (place + 1) * span - 1),
    colour: blend("--loose", "--tight", all.length > 1 ? place / (all.length - 1) : 0.15),
  }));
}

/** The third vertices of an arc's cycle and flow triangles, and the other arcs of those. */
function trianglesOf({ source: u, target: v }, nodes) {
  const found = { cycles: new Set(), flows: new Set(), sides: [] };
  for (const w of nodes) {
    const [uw, wu, vw, wv] = [u.out.get(w), w.out.get(u), v.out.get(w), w.out.get(v)];
    for (const [kind, ...sides] of [
      ["cycles", vw, wu],
      ["flows", uw, wv],
      ["flows", uw, vw],
      ["flows", wu, wv],
    ]) {
      if (!sides.every(Boolean)) continue;
      found[kind].add(w);
      found.sides.push(...sides);
    }
  }
  return found;
}

/** Beside the picture, list a selected vertex's arcs or a selected arc's triangles. */
function explainItem(item, nodes, links, isWhole) {
  const hadFocus = byId("details").contains(document.activeElement);
  if (!item) return byId("details").replaceChildren();
  const [heading, ...lines] = item.tooltip;
  const section = writeSection("details", heading);
  for (const line of lines) add(section, "p", {}, line);
  function list(title, items, label) {
    add(section, "h3", {}, title);
    const choices = add(section, "div", { class: "choices" });
    for (const one of items) addButton(choices, label(one), () => picture.select(one));
  }
  if (item.source) {
    const { cycles, flows } = trianglesOf(item, nodes);
    const kinds = data.undirected ? { triangle: cycles } : { "cycle triangle": cycles, "flow triangle": flows };
    for (const [kind, thirds] of Object.entries(kinds))
      list(counted(thirds.size, kind), thirds, (node) => node.label);
  } else if (data.undirected) {
    list("Neighbours", item.out.values(), (link) => link.target.label);
  } else {
    list("Arcs to", item.out.values(), (link) => link.target.label);
    list(
      "Arcs from",
      links.filter((link) => link.target === item),
      (link) => link.source.label,
    );
  }
  if (!isWhole) add(section, "p", {}, "Among the drawn vertices only.");
  section.tabIndex = -1;
  if (hadFocus) section.focus();
}
