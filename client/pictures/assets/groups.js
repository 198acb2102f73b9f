// The groups' page: a list of the tightest groups, and below it the looser groups that hold them.

const ROW = 24;
const TREE_WIDTH = 300;
const NAMED_MEMBERS = 3;

const tightness = ({ kc, kf }) => kc + kf;
const tightestFirst = (a, b) => tightness(b) - tightness(a) || b.kc - a.kc || b.vertices - a.vertices;

function drawGroups() {
  const nodes = data.groups.map((group) => ({ ...group, inner: [] }));
  for (const node of nodes) nodes[node.parent]?.inner.push(node);
  const innermost = nodes.filter((node) => !node.inner.length).sort(tightestFirst);
  const outer = nodes.filter((node) => node.inner.length).sort(tightestFirst);
  // Each outer group has a column of its own, so that no two share a line. Looser ones lie farther left.
  const column = Math.min(ROW, TREE_WIDTH / outer.length);
  const outerHeading = ROW * (innermost.length + 0.5);
  innermost.forEach((node, row) => Object.assign(node, { x: 0, y: ROW * row }));
  outer.forEach((node, row) => {
    [node.x, node.y] = [-ROW - column * row, outerHeading + ROW * (row + 1)];
  });

  const share = linear(extent(nodes, tightness), [0, 1]);
  const diameter = linear([0, Math.log(extent(nodes, (node) => node.vertices)[1])], [6, ROW - 3]);
  for (const node of nodes) {
    const level = data.undirected ? levelInWords(node) : `(${node.kc}, ${node.kf})`;
    const size = counted(node.vertices, "vertex", "vertices");
    const members = node.inner.length ? "" : `: ${membersInWords(node, NAMED_MEMBERS, 28)}`;
    node.width = node.height = diameter(Math.log(node.vertices));
    node.colour = blend("--loose", "--tight", share(tightness(node)));
    node.kind = `supernode group ${node.inner.length ? "outer" : ""}`;
    node.label = `${level} \u00b7 ${size}${members}`;
    node.labelAt = { x: ROW / 2 + 4 };
    node.tooltip = [
      `Group ${readableName(data.names[node.members[0]], 100)} at ${level}`,
      sizeInWords(node),
      membersInWords(node, 12, 36),
    ];
  }
  const corner = Math.min(column, ROW / 2);
  const links = outer.flatMap((source) =>
    source.inner.map((target) => ({
      source,
      target,
      kind: "branch",
      colour: source.colour,
      // The rounded corner tells a branch from a crossing.
      path: `M${source.x},${source.y}V${target.y + corner}q0,${-corner} ${corner},${-corner}H${target.x}`,
      tooltip: target.tooltip,
    })),
  );
  function backdrop(group) {
    const heading = (text, y) => add(group, "text", { class: "list-heading", x: -ROW / 3, y }, text);
    heading("Tightest groups", -ROW);
    if (outer.length) heading("Looser groups that hold them", outerHeading);
  }
  drawGraph({
    nodes: [...innermost, ...outer],
    links,
    backdrop,
    matches: (node, text) => node.members.some((vertex) => vertexMatches(vertex, text)),
    explain: (item) => explainGroup(item?.target ?? item),
  });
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

const outerCount = new Set(data.groups.map((group) => group.parent).filter((row) => row >= 0)).size;
const outerInWords = outerCount ? `, inside ${counted(outerCount, "looser one")}` : "";
writeHeader([counted(data.groups.length - outerCount, "group") + outerInWords], data.note);
if (data.groups.length) {
  stage.classList.add("list");
  offerLabels(drawGroups);
  drawGroups();
  byId("search").placeholder = "Search members";
  writeSection(
    "legend",
    "How groups nest",
    "The tightest groups come first. A line leads from each group down to a looser one that holds it. " +
      `The higher its ${TIGHTNESS}, the redder a circle is, and it grows with its vertices. ` +
      (data.undirected ? "" : "Levels read (kc, kf), and groups of different levels may overlap. ") +
      `Click a group for its members.${ABOUT_K}`,
  );
} else {
  document.body.classList.add("nothing");
}
