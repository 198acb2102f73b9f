// The adjacency matrix: a row for each source and a column for each target, with similar vertices together.

const CELL = 18;

/** Takes what `drawGraph` does. A mutual pair fills its two cells, and a one-way arc is a dot. */
function drawMatrix({ nodes: unordered, links, matches, around, explain }) {
  const nodes = seriate(unordered);
  const side = nodes.length * CELL;
  nodes.forEach((node, place) => {
    Object.assign(node, {
      place,
      x: (place + 0.5) * CELL,
      y: (place + 0.5) * CELL,
      width: CELL,
      height: CELL,
    });
  });
  const cross = (row, column) =>
    rectangle(0, row * CELL, side, CELL) + rectangle(column * CELL, 0, CELL, side);
  const start = Math.max(
    0,
    nodes.findIndex((node) => node.kind === "query"),
  );
  let cursor = [start, start];
  let selected = null;

  showPicture((scene) => {
    const grid = add(scene, "rect", { class: "grid", width: side, height: side });
    const overlay = add(scene, "g", { class: "overlay" });
    const bands = nodes.filter((node) => node.kind === "query").map(({ place }) => cross(place, place));
    add(overlay, "path", { class: "band", d: bands.join("") });
    const guide = add(overlay, "path", { class: "guide" });
    const [all, some] = [add(overlay, "g", { class: "arcs" }), add(overlay, "g")];
    const pointed = add(overlay, "path", { class: "pointed" });
    drawCells(all, links);

    function highlight(shown) {
      all.classList.toggle("faded", Boolean(shown));
      drawCells(some, shown ?? []);
      if (selected?.source) add(some, "path", { class: "chosen-cell", d: cellShape(selected) });
    }
    function flag(name, flagged) {
      for (const node of nodes)
        for (const head of node.heads) head.classList.toggle(name, flagged.includes(node));
    }
    function point(row, column) {
      const [source, target] = [nodes[row], nodes[column]];
      guide.setAttribute("d", cross(row, column));
      pointed.setAttribute("d", rectangle(column * CELL, row * CELL, CELL, CELL));
      flag("focus", [source, target]);
      const item = row === column ? source : (source.out.get(target) ?? null);
      return { item, shape: pointed, tooltip: item?.tooltip ?? [arcInWords(source, target), "No arc"] };
    }
    function leave() {
      for (const shape of [guide, pointed]) shape.removeAttribute("d");
      flag("focus", []);
      highlight(selected && around(selected));
    }
    function select(item) {
      selected = item;
      highlight(selected && around(selected));
      explain(item);
    }
    function listen(shape, cellAt) {
      on(shape, "pointermove", (event) => showTooltip(event, point(...cellAt(event)).tooltip));
      on(shape, "pointerleave", () => {
        leave();
        hideTooltip();
      });
      on(shape, "click", (event) => {
        cursor = cellAt(event);
        const { item } = point(...cursor);
        select(item === selected ? null : item);
      });
    }
    const within = (place) => clamp(Math.floor(place), 0, nodes.length - 1);
    listen(grid, (event) => {
      const { x, y } = pointIn(grid, event);
      return [within(y / CELL), within(x / CELL)];
    });
    for (const node of nodes) {
      node.heads = [
        add(scene, "text", { class: `head row ${node.kind}`, x: -6, y: node.y }, node.label),
        add(
          scene,
          "text",
          { class: `head column ${node.kind}`, x: 6, y: node.x, transform: "rotate(-90)" },
          node.label,
        ),
      ];
      for (const head of node.heads) listen(head, () => [node.place, node.place]);
    }
    return {
      nodes,
      matches,
      select,
      leave,
      highlight,
      mark(found) {
        flag("match", found ?? []);
        if (found?.length) cursor = [found[0].place, found[0].place];
      },
      move(dx, dy) {
        cursor = [within(cursor[0] + dy), within(cursor[1] + dx)];
        return point(...cursor);
      },
    };
  });
}

/** Draw one path for each colour, since an element for each arc makes the page slow. */
function drawCells(group, links) {
  group.replaceChildren();
  for (const [colour, alike] of groupedBy(links, (link) => link.colour)) {
    add(group, "path", { d: alike.map(cellShape).join("") }).style.fill = colour;
  }
}

function cellShape({ source: { y }, target: { x }, kind }) {
  if (kind === "mutual") return rectangle(x - CELL / 2 + 0.5, y - CELL / 2 + 0.5, CELL - 1, CELL - 1);
  const radius = 0.3 * CELL;
  return `M${x - radius},${y}a${radius},${radius} 0 1 0 ${2 * radius},0a${radius},${radius} 0 1 0 ${-2 * radius},0`;
}

/**
 * Order the nodes so that blocks show, by average-linkage clustering on the weighted Jaccard similarity of
 * their neighbours. The two most similar runs of nodes join, at their most similar ends, until one is left.
 */
function seriate(nodes) {
  const weights = nodes.map((a) => nodes.map((b) => (a === b ? 2 : a.out.has(b) + b.out.has(a))));
  const places = range(nodes.length);
  const alike = weights.map((a) =>
    weights.map((b) => sum(places, (k) => Math.min(a[k], b[k])) / sum(places, (k) => Math.max(a[k], b[k]))),
  );
  const between = alike.map((row) => [...row]);
  const runs = new Map(places.map((place) => [place, [place]]));
  while (runs.size > 1) {
    let [a, b, most] = [0, 0, -1];
    for (const [one, { length }] of runs) {
      for (const [other, run] of runs) {
        const average = between[one][other] / (length * run.length);
        if (one < other && average > most) [a, b, most] = [one, other, average];
      }
    }
    const orientations = (run) => [run, [...run].reverse()];
    const joins = orientations(runs.get(a)).flatMap((left) =>
      orientations(runs.get(b)).map((right) => [left, right]),
    );
    runs.set(a, sortedBy(joins, ([left, right]) => -alike[left.at(-1)][right[0]])[0].flat());
    runs.delete(b);
    for (const other of runs.keys()) between[other][a] = between[a][other] += between[b][other];
  }
  return runs.get(0).map((place) => nodes[place]);
}
