// Elements and arithmetic. Users' text reaches the page only as `textContent`, never as markup.

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, place) => place);
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
const mean = (items, value) => sum(items, value) / items.length;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const sortedBy = (items, value) => [...items].sort((a, b) => value(a) - value(b));

/** Append an element, which is an SVG one if it is an `svg` or lies inside one. */
function add(parent, tag, attributes = {}, text = undefined) {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

function on(element, types, listener) {
  for (const type of types.split(" ")) element.addEventListener(type, listener, { passive: false });
}

function addButton(parent, text, action, attributes = {}) {
  const button = add(parent, "button", attributes, text);
  on(button, "click", action);
  return button;
}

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

function moveOnSpiral(node, x, y, radius, step) {
  node.x = x + radius * Math.cos(step * GOLDEN_ANGLE);
  node.y = y + radius * Math.sin(step * GOLDEN_ANGLE);
}

function rectangle(x, y, width, height) {
  return `M${x},${y}h${width}v${height}h${-width}z`;
}

/** Where an event happened, in the coordinates of an SVG element. */
function pointIn(element, { clientX, clientY }) {
  return new DOMPoint(clientX, clientY).matrixTransform(element.getScreenCTM().inverse());
}

/** A colour between two of the style's own, so that it follows the light or dark theme. */
function blend(from, to, share) {
  return `color-mix(in oklch, var(${from}), var(${to}) ${Math.round(100 * share)}%)`;
}
