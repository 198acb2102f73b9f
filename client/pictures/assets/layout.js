// Place labelled vertices so that no two labels overlap. Nothing here is random.

const LABEL_GAP = 14;
const ROOM_PER_LABEL = 4.2;
const CROSSING_TESTS = 12e6;
const FORCE_ROUNDS = 300;

/** Give each node an x and a y. `pairs` has one {source, target} for each two nodes that an arc joins. */
function layOut(nodes, pairs) {
  const stage = stageFor(nodes);
  applyForces(nodes, pairs);
  spreadEvenly(nodes, stage);
  removeOverlaps(nodes);
  avoidLinesUnderLabels(nodes, pairs, stage);
}

function stageFor(nodes) {
  const { width, height } = stageShape();
  const labels = sum(nodes, (node) => (node.width + LABEL_GAP) * (node.height + LABEL_GAP));
  const forFewNodes = Math.min(1, Math.sqrt(nodes.length / 16));
  const scale = Math.max(forFewNodes, Math.sqrt((ROOM_PER_LABEL * labels) / (width * height)));
  return { width: width * scale, height: height * scale };
}

/** A force-directed layout, with its longest side across: joined nodes pull, and all nodes push. */
function applyForces(nodes, pairs) {
  nodes.forEach((node, place) => moveOnSpiral(node, 0, 0, Math.sqrt(place + 0.5), place));
  for (let round = FORCE_ROUNDS; round > 0; round--) {
    for (const node of nodes) [node.dx, node.dy] = [-0.05 * node.x, -0.05 * node.y];
    const pull = (a, b, strength) => {
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const force = strength(dx * dx + dy * dy + 1e-6);
      a.dx += force * dx;
      a.dy += force * dy;
      b.dx -= force * dx;
      b.dy -= force * dy;
    };
    nodes.forEach((a, place) => nodes.slice(0, place).forEach((b) => pull(a, b, (square) => -1 / square)));
    for (const { source, target } of pairs) pull(source, target, Math.sqrt);
    const stride = Math.sqrt(nodes.length) * (round / FORCE_ROUNDS) ** 2;
    for (const node of nodes) {
      const share = Math.min(1, stride / Math.hypot(node.dx, node.dy));
      [node.x, node.y] = [node.x + share * node.dx, node.y + share * node.dy];
    }
  }
  const [x, y] = [mean(nodes, (node) => node.x), mean(nodes, (node) => node.y)];
  const skew = sum(nodes, (node) => 2 * (node.x - x) * (node.y - y));
  const stretch = sum(nodes, (node) => (node.x - x) ** 2 - (node.y - y) ** 2);
  const { width, height } = stageShape();
  const angle = Math.atan2(skew, stretch) / 2 + (width < height ? Math.PI / 2 : 0);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const node of nodes) [node.x, node.y] = [node.x * cos + node.y * sin, node.y * cos - node.x * sin];
}

/** Even out the crowded middle by Lloyd's relaxation: each node moves to the centre of its Voronoi cell. */
function spreadEvenly(nodes, { width, height }) {
  // Labels are wide, so the room is shared out in a space squeezed sideways.
  const squeeze = Math.sqrt(mean(nodes, (node) => (node.width + LABEL_GAP) / (node.height + LABEL_GAP)));
  stretchTo(nodes, [0, width / squeeze], [0, height]);
  const side = Math.ceil(5 * Math.sqrt(nodes.length));
  const spots = range(side * side).map((spot) => ({
    x: (((spot % side) + 0.5) / side) * (width / squeeze),
    y: ((Math.floor(spot / side) + 0.5) / side) * height,
  }));
  for (let round = 0; round < 6 + nodes.length / 4; round++) {
    for (const spot of spots) {
      const far = (node) => (node.x - spot.x) ** 2 + (node.y - spot.y) ** 2;
      spot.owner = nodes.reduce((nearest, node) => (far(node) < far(nearest) ? node : nearest));
    }
    for (const [node, room] of groupedBy(spots, (spot) => spot.owner)) {
      [node.x, node.y] = [mean(room, (spot) => spot.x), mean(room, (spot) => spot.y)];
    }
  }
  stretchTo(nodes, [-1, 1], [-1, 1]);
  // Round the corners, or the lines between the nodes along a side would lie on top of each other.
  const rounded = (along, aside) => along * Math.sqrt(1 - 0.4 * aside ** 2);
  for (const node of nodes) {
    const { x, y } = node;
    node.x = (width + rounded(x, y) * (width - node.width)) / 2;
    node.y = (height + rounded(y, x) * (height - node.height)) / 2;
  }
}

function stretchTo(nodes, across, down) {
  const x = linear(
    extent(nodes, (node) => node.x),
    across,
  );
  const y = linear(
    extent(nodes, (node) => node.y),
    down,
  );
  for (const node of nodes) [node.x, node.y] = [x(node.x), y(node.y)];
}

function overlap(a, b) {
  return (
    Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2 * LABEL_GAP &&
    Math.abs(a.y - b.y) < (a.height + b.height) / 2 + LABEL_GAP
  );
}

/** Widest first, move each label along a spiral to the nearest place that no earlier one covers. */
function removeOverlaps(nodes) {
  const placed = [];
  for (const node of sortedBy(nodes, (node) => -node.width)) {
    const { x, y } = node;
    for (let step = 1; placed.some((other) => overlap(node, other)); step++) {
      moveOnSpiral(node, x, y, 4 * Math.sqrt(step), step);
    }
    placed.push(node);
  }
}

/** Nudge nodes so that fewer lines pass under labels, where they would seem to end. */
function avoidLinesUnderLabels(nodes, pairs, stage) {
  const rounds = 6;
  const tries = Math.min(120, CROSSING_TESTS / (rounds * 3 * nodes.length * pairs.length));
  const reach = 0.65 * Math.sqrt((stage.width * stage.height) / nodes.length);
  const homes = new Map(nodes.map((node) => [node, { x: node.x, y: node.y }]));
  for (let round = 0; round < rounds; round++) {
    for (const node of nodes) {
      const own = pairs.filter((pair) => pair.source === node || pair.target === node);
      const hidden = () => linesUnder(node, pairs) + sum(nodes, (other) => linesUnder(other, own));
      const home = homes.get(node);
      let best = { x: node.x, y: node.y, count: hidden() };
      for (let step = 1; step <= tries && best.count; step++) {
        moveOnSpiral(node, home.x, home.y, reach * Math.sqrt(step / tries), step + round);
        const offStage =
          Math.abs(2 * node.x - stage.width) > stage.width - node.width ||
          Math.abs(2 * node.y - stage.height) > stage.height - node.height;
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
