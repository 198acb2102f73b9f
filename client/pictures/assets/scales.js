// Ranges, scales and simple shapes, which every picture computes with.

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

const range = (count) => Array.from({ length: count }, (_, place) => place);
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
const mean = (items, value) => sum(items, value) / items.length;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const sortedBy = (items, value) => [...items].sort((a, b) => value(a) - value(b));

/** The least and the greatest value of some items. */
function extent(items, value) {
  const widen = ([least, most], one) => [Math.min(least, one), Math.max(most, one)];
  return items.map(value).reduce(widen, [Infinity, -Infinity]);
}

/** The linear map from one interval to another. A single point goes to the middle. */
function linear([from, to], [start, end]) {
  return (value) => start + (end - start) * (from === to ? 0.5 : (value - from) / (to - from));
}

function groupedBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(key(item))) groups.set(key(item), []);
    groups.get(key(item)).push(item);
  }
  return groups;
}

/** The least round step that keeps ticks `gap` apart, when one unit is `unit` long. */
function tickStep(unit, gap) {
  return [1, 2, 5, 10, 20, 50, 100, 200].find((step) => step * unit >= gap) ?? 500;
}

/** Move a node to a step of a sunflower spiral around (x, y). */
function moveOnSpiral(node, x, y, radius, step) {
  node.x = x + radius * Math.cos(step * GOLDEN_ANGLE);
  node.y = y + radius * Math.sin(step * GOLDEN_ANGLE);
}

/** The SVG path of a rectangle. */
function rectangle(x, y, width, height) {
  return `M${x},${y}h${width}v${height}h${-width}z`;
}
