// The groups' page: a tree in which each group hangs from a looser one that holds it.

const ROW = 24;
const TREE_WIDTH = 320;
const NAMED_MEMBERS = 3;

function drawGroups() {
  const nodes = data.groups.map((group) => ({ ...group, inner: [] }));
  for (const node of nodes) nodes[node.parent]?.inner.push(node);
  const tightness = ({ kc, kf }) => kc + kf;
  const share = linear(extent(nodes, tightness), [0, 1]);
  const diameter = linear([0, Math.log(extent(nodes, (node) => node.vertices)[1])], [6, ROW - 3]);
  let rows = 0;
  // A group has a row of its own, above those inside it. The short branches come first.
  const weight = (node) => (node.weight ??= 1 + sum(node.inner, weight));
  function place(node) {
    node.x = share(tightness(node)) * TREE_WIDTH;
    node.y = ROW * rows++;
    sortedBy(node.inner, weight).forEach(place);
  }
  nodes.filter((node) => node.parent < 0).forEach(place);
  for (const node of nodes) {
    const level = `(${node.kc}, ${node.kf})`;
    const size = counted(node.vertices, "vertex", "vertices");
    node.width = node.height = diameter(Math.log(node.vertices));
    node.colour = blend("--loose", "--tight", share(tightness(node)));
    node.kind = `supernode group ${node.inner.length ? "outer" : ""}`;
    node.label = node.inner.length
      ? `${level} ${size}`
      : `${level} ${size}: ${membersInWords(node, NAMED_MEMBERS, 28)}`;
    node.labelAt = { x: ROW / 2 + 4 };
    node.tooltip = [
      `Group ${readableName(data.names[node.members[0]], 100)} at ${level}`,
      sizeInWords(node),
      membersInWords(node, 12, 36),
    ];
  }
  const links = nodes.flatMap((source) =>
    source.inner.map((target) => ({
      source,
      target,
      kind: "branch",
      colour: source.colour,
      path: `M${source.x},${source.y}V${target.y}H${target.x}`,
      tooltip: target.tooltip,
    })),
  );
  const matches = (node, text) => node.members.some((vertex) => vertexMatches(vertex, text));
  drawGraph({ nodes, links, matches, explain: (item) => explainGroup(item?.target ?? item) });
}

function membersInWords({ members, vertices }, most, letters) {
  const named = members.slice(0, most).map((vertex) => labelOf(vertex, letters));
  return `${named.join(", ")}${vertices > named.length ? ", \u2026" : ""}`;
}

function explainGroup(group) {
  if (!group) return byId("details").replaceChildren();
  const section = writeSection("details", ...group.tooltip);
  add(
    section,
    "h3",
    {},
    group.members.length < group.vertices ? `The first ${group.members.length} members` : "Members",
  );
  for (const vertex of group.members) {
    const member = add(section, "p", {}, labelOf(vertex, 100));
    on(member, "pointermove", (event) => showTooltip(event, aboutVertex(vertex)));
    on(member, "pointerleave", hideTooltip);
  }
}

const innermost =
  data.groups.length - new Set(data.groups.map((group) => group.parent).filter((at) => at >= 0)).size;
writeHeader([`${counted(innermost, "group")} and the looser ones around them`], data.note);
if (data.groups.length) {
  stage.classList.add("list");
  offerLabels(drawGroups);
  drawGroups();
  byId("search").placeholder = "Search members";
  writeSection(
    "legend",
    "How groups nest",
    "Each group hangs from a looser one that holds it. The higher its kc + kf, the farther right and the redder " +
      "it is, and its circle grows with its vertices. Groups of different levels may overlap. Click one for its members.",
  );
} else {
  document.body.classList.add("nothing");
}
