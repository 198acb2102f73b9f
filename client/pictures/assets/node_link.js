// Nodes and links as shapes, which hover, a click or the keyboard highlights.

/**
 * Draw nodes {x, y, width, height, label, kind, colour, tooltip} and links {source, target, path, kind,
 * colour, tooltip}. `matches(node, text)` answers the search box, and `backdrop(group)` draws what lies
 * behind. `around(item)` gives the links to highlight with a node or link, and `explain(item)` is told
 * which one is selected.
 */
function drawGraph({ nodes, links, matches, backdrop, explain, around = (item) => linksAt([item], links) }) {
  // What stays highlighted while the pointer is on nothing: the selected item, or what the search found.
  let selected = null;
  let found = null;
  let cursor = nodes.find((node) => node.kind === "query") ?? nodes[0];

  function emphasise(focus, shownLinks) {
    const shown = new Set(shownLinks);
    const near = new Set([...focus, ...[...shown].flatMap((link) => [link.source, link.target])]);
    for (const link of links) {
      link.shape.classList.toggle("faded", Boolean(shownLinks) && !shown.has(link));
      link.shape.classList.toggle("focus", focus.length > 0 && shown.has(link));
      link.shape.classList.toggle("chosen", link === selected);
    }
    for (const node of nodes) {
      node.shape.classList.toggle("faded", Boolean(shownLinks) && !near.has(node));
      node.shape.classList.toggle("focus", focus.includes(node));
    }
  }
  function restore() {
    if (selected)
      emphasise(selected.source ? [selected.source, selected.target] : [selected], around(selected));
    else emphasise(found ?? [], found && linksAt(found, links));
  }
  function select(item) {
    selected = item;
    restore();
    explain?.(item);
  }
  function listen(item, enter) {
    on(item.shape, "pointerenter", enter);
    on(item.shape, "pointerenter pointermove", (event) => showTooltip(event, item.tooltip));
    on(item.shape, "pointerleave", () => {
      restore();
      hideTooltip();
    });
    on(item.shape, "click", () => select(selected === item ? null : item));
  }

  showPicture((scene) => {
    backdrop?.(add(scene, "g"));
    for (const link of links) listen(drawLink(scene, link), () => link.shape.classList.add("focus"));
    for (const node of nodes) listen(drawNode(scene, node), () => emphasise([node], around(node)));
    return {
      nodes,
      matches,
      select,
      leave: restore,
      highlight: (shown) => emphasise([], shown),
      mark(matching) {
        found = matching;
        cursor = found?.[0] ?? cursor;
        for (const node of nodes) node.shape.classList.toggle("match", Boolean(found?.includes(node)));
        restore();
      },
      move(dx, dy) {
        cursor = nextTowards(cursor, nodes, dx, dy);
        emphasise([cursor], around(cursor));
        return { item: cursor, shape: cursor.shape, tooltip: cursor.tooltip };
      },
    };
  });
}

/** The links among the items, and those that end at one of them. */
function linksAt(items, links) {
  const wanted = new Set(items);
  return links.filter((link) => wanted.has(link) || wanted.has(link.source) || wanted.has(link.target));
}

/** The nearest node in a direction, where a step aside counts double. */
function nextTowards(from, nodes, dx, dy) {
  const ahead = (node) => (node.x - from.x) * dx + (node.y - from.y) * dy;
  const aside = (node) => Math.abs((node.x - from.x) * dy - (node.y - from.y) * dx);
  return (
    sortedBy(
      nodes.filter((node) => ahead(node) > 0),
      (node) => ahead(node) + 2 * aside(node),
    )[0] ?? from
  );
}

function drawLink(parent, link) {
  link.shape = add(parent, "g", { class: `link ${link.kind ?? ""}` });
  link.shape.style.color = link.colour;
  for (const part of ["reach", "line"]) add(link.shape, "path", { class: part, d: link.path });
  return link;
}

/** The label lies in the middle of the shape, or `node.labelAt` away from there. */
function drawNode(parent, node) {
  const { x, y, width, height } = node;
  node.shape = add(parent, "g", { class: `node ${node.kind}`, transform: `translate(${x},${y})` });
  node.shape.style.color = node.colour ?? "";
  add(node.shape, "rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2 });
  if (node.label) add(node.shape, "text", node.labelAt, node.label);
  return node;
}
