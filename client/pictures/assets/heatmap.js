// A heat map over the levels, with kc across and kf up. An undirected graph has one column, with k up.

const HEAT = { width: 240, left: 32, bottom: 32, widestCell: 44, tallestCell: 26, tallest: 220, shades: 24 };
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 }).format;

const levelName = ({ kc, kf }) => `${kc},${kf}`;

/**
 * Draw cells {kc, kf, size, tooltip, choose} on a logarithmic scale of `unit`. A size may be null, and a click
 * or Enter calls `choose` where there is one. Returns a function that outlines a level, at first `current`.
 */
function drawHeatMap(section, cells, unit, { current, best } = {}) {
  const axis = (name) =>
    levelsOnAxis(
      cells.map((cell) => cell[name]),
      current?.[name],
    );
  const [kcs, kfs] = [data.undirected ? [""] : axis("kc"), axis("kf")];
  const width = Math.min(HEAT.width - HEAT.left, data.undirected ? Infinity : kcs.length * HEAT.widestCell);
  const height = Math.min(HEAT.tallest, kfs.length * HEAT.tallestCell);
  const [across, down] = [width / kcs.length, height / kfs.length];
  const placeOf = ({ kc, kf }) => [data.undirected ? 0 : kcs.indexOf(String(kc)), kfs.indexOf(String(kf))];
  const left = (level) => placeOf(level)[0] * across;
  const upper = (level) => height - (placeOf(level)[1] + 1) * down;
  const outline = (level, grown = 0) =>
    rectangle(left(level) - grown, upper(level) - grown, across + 2 * grown, down + 2 * grown);
  const measured = cells.filter((cell) => cell.size !== null);
  const [fewest, most] = extent(measured, (cell) => cell.size);
  const heat = (cell) => linear([Math.log(fewest), Math.log(most)], [0, 1])(Math.log(cell.size));
  const choosable = cells.filter((cell) => cell.choose);

  const svg = add(section, "svg", {
    id: "heat-map",
    class: choosable.length ? "choosable" : "",
    role: "application",
    tabindex: 0,
    "aria-label": `Heat map of ${unit} by level. Arrow keys move${choosable.length ? ", and Enter shows a level" : ""}.`,
    viewBox: [-HEAT.left, -6, HEAT.width, height + (data.undirected ? 6 : HEAT.bottom) + 6],
  });
  add(svg, "rect", { class: "no-cells", width, height });
  const fitsText = across >= 26 && down >= 13;
  // One path for each shade, since an element for each cell makes the page slow at 20,000 levels.
  const shades = add(svg, "g", { class: "cells" });
  const fill = (some) =>
    add(shades, "path", { d: some.map((cell) => outline(cell, fitsText ? -0.5 : 0)).join("") });
  fill(cells.filter((cell) => cell.size === null)).classList.add("unmeasured");
  for (const [shade, alike] of groupedBy(measured, (cell) => Math.round(heat(cell) * HEAT.shades))) {
    fill(alike).style.fill = blend("--few", "--many", shade / HEAT.shades);
  }
  for (const cell of fitsText ? measured : []) {
    const at = { x: left(cell) + across / 2, y: upper(cell) + down / 2 };
    const size = cell.size < 1000 ? cell.size : compact(cell.size).replace("K", "k");
    add(svg, "text", { class: heat(cell) > 0.6 ? "cell-size on-many" : "cell-size", ...at }, size);
  }
  for (const cell of choosable.length < cells.length ? choosable : []) {
    const at = { cx: left(cell) + (fitsText ? 4 : across / 2), cy: upper(cell) + (fitsText ? 4 : down / 2) };
    add(svg, "circle", { class: "embedded", r: 1.5, ...at });
  }
  drawAxes(
    svg,
    { ticks: ticksOn(kcs, across, 26, (place) => place * across), length: width },
    { ticks: ticksOn(kfs, down, 15, (place) => height - place * down), length: height },
  );
  if (best) add(svg, "path", { class: "best", d: outline(best, fitsText ? -2.5 : 0) });
  const marker = current && add(svg, "path", { class: "current" });

  const byLevel = new Map(cells.map((cell) => [levelName(cell), cell]));
  const pointed = add(svg, "path", { class: "pointed" });
  let cursor = [0, 0];
  function leave() {
    pointed.removeAttribute("d");
    hideTooltip();
  }
  /** Mark the cell in a column and a row, and return it. */
  function point([column, row], at = pointed) {
    if (kcs[column] === undefined || kfs[row] === undefined) return leave();
    const level = { kc: data.undirected ? kfs[row] : kcs[column], kf: kfs[row] };
    const cell = byLevel.get(levelName(level));
    pointed.setAttribute("d", outline(level));
    showTooltip(at, [levelInWords(level), ...(cell?.tooltip ?? ["Nothing at this level"])]);
    return cell;
  }
  function pointAt(event) {
    const { x, y } = pointIn(svg, event);
    return point([Math.floor(x / across), Math.floor((height - y) / down)], event);
  }
  on(svg, "pointerleave blur", leave);
  on(svg, "pointermove pointerdown", pointAt);
  on(svg, "click", (event) => pointAt(event)?.choose?.());
  on(svg, "focus", () => svg.matches(":focus-visible") && point(cursor));
  on(svg, "keydown", (event) => {
    const step = STEPS[event.key];
    if (!step && !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    if (step)
      cursor = [clamp(cursor[0] + step[0], 0, kcs.length - 1), clamp(cursor[1] - step[1], 0, kfs.length - 1)];
    const cell = point(cursor);
    if (!step) cell?.choose?.();
  });

  const ramp = add(section, "div", { class: "ramp" });
  add(ramp, "span", {}, thousands(fewest));
  add(ramp, "i");
  add(ramp, "span", {}, `${thousands(most)} ${unit}`);

  function mark(level) {
    cursor = placeOf(level);
    marker.setAttribute("d", outline(level, fitsText ? 0 : 2));
  }
  if (current) mark(current);
  return mark;
}

/** Every value up to the highest with a cell, then the current one if it lies beyond, however far. */
function levelsOnAxis(values, current) {
  const levels = range(extent(values, Number)[1] + 1).map(String);
  return current === undefined || levels.includes(current) ? levels : [...levels, current];
}

/** Round values at least `gap` apart, as [label, position]. */
function ticksOn(values, unit, gap, position) {
  const ticks = values.map((value, place) => [readable(value, 5), position(place + 0.5)]);
  return ticks.filter((_, place) => place % tickStep(unit, gap) === 0);
}

/** Label the lower and the left side of a plot that starts at the origin. */
function drawAxes(parent, across, up) {
  const axis = add(parent, "g", { class: "axis" });
  for (const [label, x] of across.ticks) add(axis, "text", { x, y: up.length + 10 }, label);
  for (const [label, y] of up.ticks) add(axis, "text", { class: "left", x: -5, y }, label);
  const [below, beside] = data.undirected ? ["", "k (triangles)"] : ["kc (cycles)", "kf (flows)"];
  add(axis, "text", { class: "name", x: across.length / 2, y: up.length + 25 }, below);
  add(axis, "text", { class: "name", x: -up.length / 2, y: -30, transform: "rotate(-90)" }, beside);
  return axis;
}
