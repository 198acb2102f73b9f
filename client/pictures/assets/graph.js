// A drawn graph with zoom, hover, pinning and search.

const MARGIN = 18;
const LARGEST_FIT = 1.25;

/**
 * Draw nodes {x, y, width, height, label, kind, colour, tooltip} and links {source, target, path, colour,
 * tooltip}. `matches(node, text)` answers the search box, and `backdrop(group)` draws what lies behind.
 * Returns a function that singles out the links that pass a test, or restores all when given none.
 */
function drawGraph({ nodes, links, matches, backdrop = () => {} }) {
  const svg = d3.select("#graph");
  const scene = svg.append("g");
  backdrop(scene.append("g"));
  const linkShapes = drawLinks(scene.append("g"), links);
  const nodeShapes = drawNodes(scene.append("g"), nodes);
  const frame = addZoom(svg, scene);

  // What stays singled out while the pointer is on nothing: a clicked node, or what the search found.
  let pinned = null;
  let found = null;

  function emphasise(focus, isShown) {
    const shown = new Set(isShown ? links.filter(isShown) : []);
    const near = new Set([...focus, ...[...shown].flatMap((link) => [link.source, link.target])]);
    linkShapes.classed("faded", (link) => isShown && !shown.has(link));
    linkShapes.classed("focus", (link) => focus.length && shown.has(link));
    nodeShapes.classed("faded", (node) => isShown && !near.has(node));
    nodeShapes.classed("focus", (node) => focus.includes(node));
  }
  function emphasiseAround(focus) {
    emphasise(focus, (link) => focus.includes(link.source) || focus.includes(link.target));
  }
  function restore() {
    if (pinned) emphasiseAround([pinned]);
    else if (found) emphasiseAround(found);
    else emphasise([], null);
  }

  for (const shapes of [linkShapes, nodeShapes]) {
    shapes
      .on("pointerenter.tooltip pointermove.tooltip", (event, item) => showTooltip(event, item.tooltip))
      .on("pointerleave.tooltip", hideTooltip);
  }
  linkShapes
    .on("pointerenter", (event) => event.currentTarget.classList.add("focus"))
    .on("pointerleave", restore);
  nodeShapes
    .on("pointerenter", (_, node) => emphasiseAround([node]))
    .on("pointerleave", restore)
    .on("click", (event, node) => {
      event.stopPropagation();
      pinned = pinned === node ? null : node;
    });
  svg.on("click", () => {
    pinned = null;
    restore();
  });

  d3.select("#search")
    .on("input", ({ target: { value } }) => {
      pinned = null;
      found = value ? nodes.filter((node) => matches(node, value)) : null;
      nodeShapes.classed("match", (node) => found?.includes(node));
      d3.select("#matches").text(found ? `${found.length} of ${nodes.length} drawn` : "");
      restore();
    })
    .on("keydown", ({ key }) => key === "Enter" && frame(found));

  return (isShown) => (isShown ? emphasise([], isShown) : restore());
}

function drawLinks(group, links) {
  const shapes = group.selectAll("g").data(links).join("g").attr("class", "link");
  shapes.style("color", (link) => link.colour);
  for (const part of ["reach", "line"]) {
    shapes.append("path").attr("class", part).attr("d", (link) => link.path);
  }
  return shapes;
}

function drawNodes(group, nodes) {
  const shapes = group.selectAll("g").data(nodes).join("g");
  shapes
    .attr("class", (node) => `node ${node.kind}`)
    .attr("transform", (node) => `translate(${node.x},${node.y})`)
    .style("color", (node) => node.colour);
  shapes
    .append("rect")
    .attr("x", (node) => -node.width / 2)
    .attr("y", (node) => -node.height / 2)
    .attr("width", (node) => node.width)
    .attr("height", (node) => node.height)
    .attr("rx", (node) => node.height / 2);
  shapes.filter((node) => node.label).append("text").text((node) => node.label);
  return shapes;
}

/** Returns a function that brings some nodes into view, or the whole scene when given none. */
function addZoom(svg, scene) {
  const zoom = d3.zoom().scaleExtent([0.05, 12]);
  zoom.on("zoom", ({ transform }) => scene.attr("transform", transform));
  // Where the page itself scrolls, as in a notebook, the wheel alone must keep scrolling it.
  const scrolls = () => window !== top || document.body.scrollHeight > innerHeight;
  zoom.filter((event) => (event.type === "wheel" ? event.ctrlKey || !scrolls() : !event.button));
  // A pinch arrives as many small steps with Ctrl held, and a wheel as a few large ones.
  zoom.wheelDelta(({ deltaY }) => Math.max(-0.25, Math.min(0.25, -deltaY / 60)));
  svg.call(zoom);

  function frame(nodes) {
    const room = svg.node().getBoundingClientRect();
    if (room.width <= 2 * MARGIN || room.height <= 2 * MARGIN) return;
    const box = nodes?.length ? boxAround(nodes) : scene.node().getBBox();
    const scale = Math.min(
      nodes?.length ? 2 : LARGEST_FIT,
      (room.width - 2 * MARGIN) / box.width,
      (room.height - 2 * MARGIN) / box.height,
    );
    const view = d3.zoomIdentity.translate(room.width / 2, room.height / 2).scale(scale);
    svg.call(zoom.transform, view.translate(-box.x - box.width / 2, -box.y - box.height / 2));
  }

  d3.select("#zoom-in").on("click", () => svg.call(zoom.scaleBy, 1.4));
  d3.select("#zoom-out").on("click", () => svg.call(zoom.scaleBy, 1 / 1.4));
  d3.select("#fit").on("click", () => frame());
  new ResizeObserver(() => frame()).observe(document.querySelector("main"));
  return frame;
}

function boxAround(nodes) {
  const [left, right] = d3.extent(nodes.flatMap(({ x, width }) => [x - width / 2, x + width / 2]));
  const [upper, lower] = d3.extent(nodes.flatMap(({ y, height }) => [y - height / 2, y + height / 2]));
  return { x: left, y: upper, width: right - left, height: lower - upper };
}

/** The room that a layout should fill. It goes in coarse steps, so that like windows get the same picture. */
function stageShape() {
  const room = document.getElementById("graph").getBoundingClientRect();
  // A frame that is still hidden has no size.
  const step = (size, most) => (size ? Math.min(most, Math.max(400, 100 * Math.round(size / 100))) : most);
  return { width: step(room.width, 900), height: step(room.height, 600) };
}
