// The user's own data. A vertex is known by its place in `data.names`.

let labelProperty = data.label;

function propertyLines(properties) {
  return properties.map(([name, value]) => `${readable(name, 40)}: ${readable(value, 200)}`);
}

/** The chosen property of a vertex, or its key if it has none. */
function labelOf(vertex, most) {
  const chosen = data.nodes[vertex]?.find(([name]) => name === labelProperty);
  return readableName(chosen ? chosen[1] : data.names[vertex], most);
}

/** The label, then the key unless it is the label, then the other properties. */
function aboutVertex(vertex) {
  const properties = data.nodes[vertex] ?? [];
  const others = properties.filter(([name]) => name !== labelProperty);
  const key = others.length < properties.length ? [["key", data.names[vertex]]] : [];
  return [labelOf(vertex, 400), ...propertyLines([...key, ...others])];
}

function aboutArc(source, target) {
  const [count, first] = data.relationships[`${source},${target}`] ?? [0, []];
  if (count < 2) return first.flatMap(propertyLines);
  const lines = first.map((properties) => propertyLines(properties).join(", ")).filter(Boolean);
  return [
    counted(count, "relationship"),
    ...lines,
    ...(lines.length && count > first.length ? ["\u2026"] : []),
  ];
}

function vertexMatches(vertex, text) {
  return [data.names[vertex], labelOf(vertex, 400)].some((name) =>
    name.toLowerCase().includes(text.toLowerCase()),
  );
}

/** Let the reader choose the label among the nodes' properties. */
function offerLabels(redraw) {
  const names = [
    null,
    ...new Set(
      data.nodes
        .flat()
        .map(([name]) => name)
        .sort(),
    ),
  ];
  const menu = byId("label");
  for (const name of names) add(menu, "option", {}, `Label: ${readable(name ?? "key", 40)}`);
  menu.selectedIndex = Math.max(0, names.indexOf(labelProperty));
  menu.hidden = names.length === 1;
  on(menu, "change", () => {
    labelProperty = names[menu.selectedIndex];
    redraw();
  });
}
