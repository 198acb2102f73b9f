// Place labelled vertices so that no two labels overlap. Nothing here is random.

const LABEL_GAP = 14;
const ROOM_PER_LABEL = 4.2;
const CROSSING_TESTS = 12e6;

/** Give each node an x and a y. `pairs` has one {source, target} for each two nodes that an arc joins. */
function layOut(nodes, pairs) {
  const stage = stageFor(nodes);
  settle(nodes, pairs);
  spread(nodes, stage);
  separate(nodes);
  clearLines(nodes, pairs, stage);
}

function stageFor(nodes) {
  const { width, height } = stageShape();
  const labels = d3.sum(nodes, (node) => (node.width + LABEL_GAP) * (node.height + LABEL_GAP));
  const forFewNodes = Math.min(1, Math.sqrt(nodes.length / 16));
  const scale = Math.max(forFewNodes, Math.sqrt((ROOM_PER_LABEL * labels) / (width * height)));
  return { width: width * scale, height: height * scale };
}

/** Find the overall shape, with the longest side across. */
function settle(nodes, pairs) {
  d3.forceSimulation(nodes)
    .force("links", d3.forceLink(pairs).distance(50))
    .force("charge", d3.forceManyBody().strength(-300))
    .force("x", d3.forceX().strength(0.03))
    .force("y", d3.forceY().strength(0.03))
    .stop()
    .tick(300);
  const [x, y] = [d3.mean(nodes, (node) => node.x), d3.mean(nodes, (node) => node.y)];
  const skew = d3.sum(nodes, (node) => 2 * (node.x - x) * (node.y - y));
  const stretch = d3.sum(nodes, (node) => (node.x - x) ** 2 - (node.y - y) ** 2);
  const { width, height } = stageShape();
  const angle = Math.atan2(skew, stretch) / 2 + (width < height ? Math.PI / 2 : 0);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const node of nodes) [node.x, node.y] = [node.x * cos + node.y * sin, node.y * cos - node.x * sin];
}

/** Even out the crowded middle: each node moves, a few times, towards the centre of the room nearest to it. */
function spread(nodes, { width, height }) {
  const x = d3.scaleLinear(d3.extent(nodes, (node) => node.x), [0, width]);
  const y = d3.scaleLinear(d3.extent(nodes, (node) => node.y), [0, height]);
  // Labels are wide, so the room is shared out in a space squeezed sideways.
  const squeeze = Math.sqrt(d3.mean(nodes, (node) => (node.width + LABEL_GAP) / (node.height + LABEL_GAP)));
  let points = nodes.map((node) => [x(node.x) / squeeze, y(node.y)]);
  for (let round = 0; round < nodes.length / 3; round++) {
    const rooms = d3.Delaunay.from(points).voronoi([0, 0, width / squeeze, height]);
    points = points.map((point, place) => {
      const room = rooms.cellPolygon(place);
      return room ? d3.polygonCentroid(room) : point;
    });
  }
  const across = d3.scaleLinear(d3.extent(points, (point) => point[0]), [-1, 1]);
  const down = d3.scaleLinear(d3.extent(points, (point) => point[1]), [-1, 1]);
  // Round the corners, or the lines between the nodes along a side would lie on top of each other.
  const rounded = (along, aside) => along * Math.sqrt(1 - 0.4 * aside ** 2);
  nodes.forEach((node, place) => {
    const [u, v] = [across(points[place][0]), down(points[place][1])];
    node.x = (width + rounded(u, v) * (width - node.width)) / 2;
    node.y = (height + rounded(v, u) * (height - node.height)) / 2;
  });
}

function overlap(a, b) {
  return (
    Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2 * LABEL_GAP &&
    Math.abs(a.y - b.y) < (a.height + b.height) / 2 + LABEL_GAP
  );
}

/** Widest first, move each label along a spiral to the nearest place that no earlier one covers. */
function separate(nodes) {
  const placed = [];
  for (const node of d3.sort(nodes, (node) => -node.width)) {
    const { x, y } = node;
    for (let step = 1; placed.some((other) => overlap(node, other)); step++) {
      moveOnSpiral(node, x, y, 4 * Math.sqrt(step), step);
    }
    placed.push(node);
  }
}

function moveOnSpiral(node, x, y, radius, step) {
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  node.x = x + radius * Math.cos(step * goldenAngle);
  node.y = y + radius * Math.sin(step * goldenAngle);
}

/** Nudge nodes so that fewer lines pass under labels, where they would seem to end. */
function clearLines(nodes, pairs, stage) {
  const rounds = 4;
  const tries = Math.min(40, CROSSING_TESTS / (rounds * 3 * nodes.length * pairs.length));
  const reach = 0.45 * Math.sqrt((stage.width * stage.height) / nodes.length);
  const homes = new Map(nodes.map((node) => [node, { x: node.x, y: node.y }]));
  for (let round = 0; round < rounds; round++) {
    for (const node of nodes) {
      const own = pairs.filter((pair) => pair.source === node || pair.target === node);
      const hidden = () => linesUnder(node, pairs) + d3.sum(nodes, (other) => linesUnder(other, own));
      const home = homes.get(node);
      let best = { x: node.x, y: node.y, count: hidden() };
      for (let step = 1; step <= tries && best.count; step++) {
        moveOnSpiral(node, home.x, home.y, reach * Math.sqrt(step / tries), step + round);
        const offStage = Math.abs(2 * node.x - stage.width) > stage.width - node.width
          || Math.abs(2 * node.y - stage.height) > stage.height - node.height;
        if (offStage || nodes.some((other) => other !== node && overlap(node, other))) continue;
        const count = hidden();
        if (count < best.count) best = { x: node.x, y: node.y, count };
      }
      [node.x, node.y] = [best.x, best.y];
    }
  }
}

function linesUnder(node, pairs) {
  const [across, down] = [node.width / 2 + 3, node.height / 2 + 3];
  let count = 0;
  for (const { source, target } of pairs) {
    if (source === node || target === node) continue;
    const [dx, dy] = [target.x - source.x, target.y - source.y];
    const [x, y] = [source.x + dx / 2 - node.x, source.y + dy / 2 - node.y];
    const apart =
      Math.abs(x) > across + Math.abs(dx) / 2 ||
      Math.abs(y) > down + Math.abs(dy) / 2 ||
      Math.abs(x * dy - y * dx) > across * Math.abs(dy) + down * Math.abs(dx);
    if (!apart) count++;
  }
  return count;
}
