// The page's data and its words. Users' text reaches the page only through `.text()`, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);
const thousands = d3.format(",");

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

function writeHeader(facts, note) {
  d3.select("h1").text(readable(data.title, 160));
  d3.select("#facts").text(facts.join(" \u00b7 "));
  d3.select("#note").text(note);
}

function writeSection(id, heading, caption) {
  const section = d3.select(id);
  section.append("h2").text(heading);
  if (caption) section.append("p").text(caption);
  return section;
}

function showTooltip(event, lines) {
  const tooltip = d3.select("#tooltip").attr("hidden", null).style("left", 0);
  tooltip.selectAll("div").data(lines).join("div").text(String);
  const { width, height } = tooltip.node().getBoundingClientRect();
  const beside = (at, size, room) => Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size);
  tooltip
    .style("left", `${beside(event.clientX, width, innerWidth)}px`)
    .style("top", `${beside(event.clientY, height, innerHeight)}px`);
}

function hideTooltip() {
  d3.select("#tooltip").attr("hidden", "");
}

/** A colour between two of the style's own, so that it follows the light or dark theme. */
function blend(from, to, share) {
  return `color-mix(in oklch, var(${from}), var(${to}) ${Math.round(100 * share)}%)`;
}
