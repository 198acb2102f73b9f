// Read the page's data, and write its text: numbers, names, levels, headings and tooltips.

const data = JSON.parse(byId("data").textContent);
const thousands = new Intl.NumberFormat("en").format;
// What pictures call the tightness of a level, and the sentence that explains it.
const TIGHTNESS = data.undirected ? "k" : "kc + kf";
const ABOUT_K = data.undirected
  ? " The graph is undirected: level k is NetworkX's k_truss(k\u00a0+\u00a02)."
  : "";
const textMeasurer = document.createElement("canvas").getContext("2d");

function counted(count, one, many = `${one}s`) {
  return `${thousands(count)} ${count === 1 ? one : many}`;
}

/** The text with control characters spelled out, and cut in the middle to at most `most` characters. */
function readable(text, most) {
  const unseen = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu;
  const letters = [...text.replace(unseen, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`)];
  if (letters.length <= most) return letters.join("");
  const head = Math.floor(most / 2);
  return [...letters.slice(0, head), "\u2026", ...letters.slice(head + 1 - most)].join("");
}

/** A vertex's name, in quotes when it is empty or its ends could not be seen. */
function readableName(name, most) {
  return readable(name && name === name.trim() ? name : `"${name}"`, most);
}

/** A level as people read it. In an undirected graph kc and kf are one number, k. */
function levelInWords({ kc, kf }) {
  return data.undirected ? `k = ${kc}` : `kc ${kc}, kf ${kf}`;
}

function sizeInWords({ vertices, arcs }) {
  return `${counted(vertices, "vertex", "vertices")}, ${counted(arcs, "arc")}`;
}

function queryInWords() {
  const named = data.query
    .slice(0, 5)
    .map((name) => readableName(name, 36))
    .join(", ");
  return `Query ${named}${data.query.length > 5 ? ` and ${thousands(data.query.length - 5)} more` : ""}`;
}

function textWidth(text, weight = 400) {
  textMeasurer.font = `${weight} 13px ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(textMeasurer.measureText(text).width);
}

function writeHeader(facts, note) {
  document.querySelector("h1").textContent = readable(data.title, 160);
  byId("facts").textContent = facts.join(" \u00b7 ");
  byId("note").textContent = note;
}

function writeSection(id, heading, caption) {
  const section = byId(id);
  section.replaceChildren();
  add(section, "h2", {}, heading);
  if (caption) add(section, "p", {}, caption);
  return section;
}

/** Show lines beside the pointer of an event, or beside an element that the keyboard has reached. */
function showTooltip(at, lines) {
  const box = at.getBoundingClientRect?.();
  const [x, y] = box ? [box.right - 8, box.bottom - 8] : [at.clientX, at.clientY];
  const tooltip = byId("tooltip");
  tooltip.replaceChildren();
  for (const line of lines) add(tooltip, "div", {}, line);
  tooltip.hidden = false;
  tooltip.style.left = 0;
  const { width, height } = tooltip.getBoundingClientRect();
  const beside = (place, size, room) =>
    Math.max(0, place + 14 + size < room ? place + 14 : place - 14 - size);
  tooltip.style.left = `${beside(x, width, innerWidth)}px`;
  tooltip.style.top = `${beside(y, height, innerHeight)}px`;
}

function hideTooltip() {
  byId("tooltip").hidden = true;
}
