// A heat map over the levels, with kc across and kf up.

const HEAT = { width: 240, left: 32, bottom: 32, widestCell: 44, tallestCell: 26, tallest: 220, shades: 24 };

/**
 * Draw cells {kc, kf, size, tooltip} on a logarithmic scale of `unit`, and mark the `current` level if given.
 */
function drawHeatMap(section, cells, unit, current) {
  const kcs = levelsOnAxis(cells.map((cell) => cell.kc), current?.kc);
  const kfs = levelsOnAxis(cells.map((cell) => cell.kf), current?.kf);
  const width = Math.min(HEAT.width - HEAT.left, kcs.length * HEAT.widestCell);
  const height = Math.min(HEAT.tallest, kfs.length * HEAT.tallestCell);
  const x = d3.scaleBand(kcs, [0, width]);
  const y = d3.scaleBand(kfs, [height, 0]);
  const left = (level) => x(String(level.kc));
  const upper = (level) => y(String(level.kf));
  const outline = (level, grown = 0) => {
    const [across, down] = [x.step() + 2 * grown, y.step() + 2 * grown];
    return `M${left(level) - grown},${upper(level) - grown}h${across}v${down}h${-across}z`;
  };
  const [fewest, most] = d3.extent(cells, (cell) => cell.size);
  const heat = d3.scaleLog([fewest, most], [0, 1]);

  const svg = section.append("svg").attr("id", "heat-map").attr("role", "img");
  svg.attr("aria-label", `Heat map of ${unit} by level`);
  svg.attr("viewBox", [-HEAT.left, -6, HEAT.width, height + HEAT.bottom + 6]);
  svg.append("rect").attr("class", "no-cells").attr("width", width).attr("height", height);
  const roomy = x.step() >= 26 && y.step() >= 13;
  // One path a shade, since an element a cell makes the page slow at 20,000 levels.
  svg
    .append("g")
    .attr("class", "cells")
    .selectAll("path")
    .data(d3.group(cells, (cell) => Math.round(heat(cell.size) * HEAT.shades) / HEAT.shades))
    .join("path")
    .style("fill", ([shade]) => blend("--few", "--many", shade))
    .attr("d", ([, alike]) => alike.map((cell) => outline(cell, roomy ? -0.5 : 0)).join(""));
  svg
    .append("g")
    .selectAll("text")
    .data(roomy ? cells : [])
    .join("text")
    .attr("class", (cell) => (heat(cell.size) > 0.6 ? "cell-size on-many" : "cell-size"))
    .attr("x", (cell) => left(cell) + x.step() / 2)
    .attr("y", (cell) => upper(cell) + y.step() / 2)
    .text((cell) => (cell.size < 1000 ? cell.size : d3.format(".2~s")(cell.size)));
  drawAxes(svg, { ticks: ticksOn(x, 26), length: width }, { ticks: ticksOn(y, 15), length: height });
  if (current) svg.append("path").attr("class", "current").attr("d", outline(current, roomy ? 0 : 2));

  const byLevel = d3.index(cells, (cell) => `${cell.kc},${cell.kf}`);
  const pointed = svg.append("path").attr("class", "pointed");
  function leave() {
    pointed.attr("d", null);
    hideTooltip();
  }
  svg.on("pointerleave", leave).on("pointermove pointerdown", (event) => {
    const [across, down] = d3.pointer(event);
    const [kc, kf] = [kcs[Math.floor(across / x.step())], kfs[Math.floor((height - down) / y.step())]];
    if (kc === undefined || kf === undefined) return leave();
    pointed.attr("d", outline({ kc, kf }));
    showTooltip(event, [`kc ${kc}, kf ${kf}`, byLevel.get(`${kc},${kf}`)?.tooltip ?? "Nothing at this level"]);
  });

  const ramp = section.append("div").attr("class", "ramp");
  ramp.append("span").text(thousands(fewest));
  ramp.append("i");
  ramp.append("span").text(`${thousands(most)} ${unit}`);
}

/** Every value up to the highest with a cell, then the current one if it lies beyond, however far. */
function levelsOnAxis(values, current) {
  const levels = d3.range(d3.max(values) + 1).map(String);
  return current === undefined || levels.includes(current) ? levels : [...levels, current];
}

/** Round values at least `gap` apart, as [label, position]. */
function ticksOn(scale, gap) {
  const every = [1, 2, 5, 10, 20, 50, 100, 200].find((step) => step * scale.step() >= gap) ?? 500;
  const values = scale.domain().filter((_, place) => place % every === 0);
  return values.map((value) => [readable(value, 5), scale(value) + scale.step() / 2]);
}

/** Label the lower and the left side of a plot that starts at the origin. */
function drawAxes(parent, across, up) {
  const axis = parent.append("g").attr("class", "axis");
  const write = (text, x, y) => axis.append("text").attr("x", x).attr("y", y).text(text);
  for (const [label, x] of across.ticks) write(label, x, up.length + 10);
  for (const [label, y] of up.ticks) write(label, -5, y).attr("class", "left");
  write("kc (cycles)", across.length / 2, up.length + 25).attr("class", "name");
  write("kf (flows)", -up.length / 2, -30).attr("class", "name").attr("transform", "rotate(-90)");
  return axis;
}
