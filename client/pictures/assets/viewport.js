// The area that every picture is drawn in, with its zoom, search and keyboard.

const MARGIN = 18;
const LARGEST_FIT = 1.25;
const LEAST_LIST_SCALE = 0.75;
const ZOOM_STEP = 1.4;

const stage = byId("graph");
const scene = add(stage, "g");
let camera = { x: 0, y: 0, scale: 1 };

/**
 * What is on the stage. It has `nodes` with places, `matches(node, text)`, and these methods:
 * `mark(found)` shows what the search found, `select(item)` keeps a node, a link or null highlighted,
 * `move(dx, dy)` moves the keyboard's cursor and returns its {shape, item, tooltip}, and `leave()` hides it.
 */
let picture = null;

/** Replace the picture by the one that `draw(scene)` returns. */
function showPicture(draw) {
  for (const part of [scene, byId("details")]) part.replaceChildren();
  picture = draw(scene);
  search();
  openView();
}

/** Fit the scene. A list that would get too small to read opens at its top right, where its labels begin. */
function openView() {
  zoomToFit();
  if (!stage.classList.contains("list") || camera.scale >= LEAST_LIST_SCALE) return;
  const { x, y, width } = scene.getBBox();
  const overflow = Math.max(0, width + 2 * MARGIN - stage.getBoundingClientRect().width);
  // The labels begin at x = 0, and must stay in view.
  setCamera(Math.max(2 * MARGIN, MARGIN - x - overflow), MARGIN - y, 1);
}

function search() {
  const text = byId("search").value;
  const found = text ? picture.nodes.filter((node) => picture.matches(node, text)) : null;
  byId("matches").textContent = found ? `${found.length} of ${picture.nodes.length} drawn` : "";
  picture.select(null);
  picture.mark(found);
  return found;
}

function setCamera(x, y, scale) {
  camera = { x, y, scale };
  scene.setAttribute("transform", `translate(${x},${y}) scale(${scale})`);
}

function pan(dx, dy) {
  setCamera(camera.x + dx, camera.y + dy, camera.scale);
}

/** Zoom about the pointer of an event, or else about the middle. */
function zoom(factor, event) {
  const room = stage.getBoundingClientRect();
  const [x, y] = event ? [event.clientX - room.x, event.clientY - room.y] : [room.width / 2, room.height / 2];
  const grown = clamp(camera.scale * factor, 0.05, 12) / camera.scale;
  setCamera(x + (camera.x - x) * grown, y + (camera.y - y) * grown, camera.scale * grown);
}

/** Bring some nodes into view, or the whole scene when given none. */
function zoomToFit(nodes) {
  const room = stage.getBoundingClientRect();
  if (room.width <= 2 * MARGIN || room.height <= 2 * MARGIN) return;
  const box = nodes?.length ? boxAround(nodes) : scene.getBBox();
  const scale = Math.min(
    nodes?.length ? 2 : LARGEST_FIT,
    (room.width - 2 * MARGIN) / box.width,
    (room.height - 2 * MARGIN) / box.height,
  );
  setCamera(
    room.width / 2 - scale * (box.x + box.width / 2),
    room.height / 2 - scale * (box.y + box.height / 2),
    scale,
  );
}

function boxAround(nodes) {
  const [left, right] = extent(
    nodes.flatMap(({ x, width }) => [x - width / 2, x + width / 2]),
    Number,
  );
  const [upper, lower] = extent(
    nodes.flatMap(({ y, height }) => [y - height / 2, y + height / 2]),
    Number,
  );
  return { x: left, y: upper, width: right - left, height: lower - upper };
}

/** The room that a layout should fill. It goes in coarse steps, so that like windows get the same picture. */
function stageShape() {
  const room = stage.getBoundingClientRect();
  // A frame that is still hidden has no size.
  const step = (size, most) => (size ? Math.min(most, Math.max(400, 100 * Math.round(size / 100))) : most);
  return { width: step(room.width, 900), height: step(room.height, 600) };
}

function listenToPointers() {
  const pressed = new Map();
  let travelled = 0;
  on(stage, "pointerdown", (event) => {
    travelled = 0;
    if (!event.button) pressed.set(event.pointerId, event);
  });
  on(window, "pointerup pointercancel", (event) => pressed.delete(event.pointerId));
  on(window, "pointermove", (event) => {
    const last = pressed.get(event.pointerId);
    if (!last) return;
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const other = [...pressed.values()].find((one) => one !== last);
    if (other) zoom(apart(event, other) / (apart(last, other) || 1), other);
    else pan(event.clientX - last.clientX, event.clientY - last.clientY);
    travelled += apart(event, last);
    pressed.set(event.pointerId, event);
  });
  // The end of a drag is no click.
  stage.addEventListener("click", (event) => travelled > 4 && event.stopPropagation(), { capture: true });
  on(stage, "click", (event) => event.target === stage && picture.select(null));
  on(stage, "wheel", (event) => {
    // Where the page itself scrolls, as in a notebook, the wheel alone must keep scrolling it.
    if (!event.ctrlKey && (window !== top || document.body.scrollHeight > innerHeight)) return;
    event.preventDefault();
    // A pinch arrives as many small steps with Ctrl held, and a wheel as a few large ones.
    zoom(2 ** clamp(-event.deltaY / 60, -0.25, 0.25), event);
  });
}

function moveCursor(dx, dy) {
  const { shape, tooltip } = picture.move(dx, dy);
  const [room, box] = [stage, shape].map((element) => element.getBoundingClientRect());
  const inside = (start, end) => Math.max(0, room[start] - box[start]) + Math.min(0, room[end] - box[end]);
  pan(inside("left", "right"), inside("top", "bottom"));
  showTooltip(shape, tooltip);
}

function listenToKeys() {
  const choose = () => picture.select(picture.move(0, 0).item);
  const zoomIn = () => zoom(ZOOM_STEP);
  const zoomOut = () => zoom(1 / ZOOM_STEP);
  const actions = { Enter: choose, " ": choose, "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: () => zoomToFit() };
  on(stage, "keydown", (event) => {
    const step = STEPS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(step || actions[event.key])) return;
    event.preventDefault();
    if (!step) actions[event.key]();
    else if (event.shiftKey) pan(-60 * step[0], -60 * step[1]);
    else moveCursor(...step);
  });
  on(stage, "focus", () => stage.matches(":focus-visible") && moveCursor(0, 0));
  on(stage, "blur", () => {
    picture.leave();
    hideTooltip();
  });
  on(document, "keydown", ({ key }) => {
    if (key !== "Escape") return;
    if (byId("details").contains(document.activeElement)) stage.focus();
    picture?.select(null);
    hideTooltip();
  });
  on(byId("search"), "input", search);
  on(byId("search"), "keydown", ({ key }) => key === "Enter" && zoomToFit(search()));
  on(byId("zoom-in"), "click", zoomIn);
  on(byId("zoom-out"), "click", zoomOut);
  on(byId("fit"), "click", actions[0]);
}

listenToPointers();
listenToKeys();
new ResizeObserver(openView).observe(stage);
