// Create elements and listen to them. Users' text reaches the page only as `textContent`, never as markup.

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const byId = (id) => document.getElementById(id);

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

/** Where an event happened, in the coordinates of an SVG element. */
function pointIn(element, { clientX, clientY }) {
  return new DOMPoint(clientX, clientY).matrixTransform(element.getScreenCTM().inverse());
}

/** A colour between two of the style's own, so that it follows the light or dark theme. */
function blend(from, to, share) {
  return `color-mix(in oklch, var(${from}), var(${to}) ${Math.round(100 * share)}%)`;
}
