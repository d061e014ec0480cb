// Draws frames, whose components were laid out when the page was made.

const MARGIN = 10;
const SMALLEST_SCALE = 0.72;

/** What is known of a frame on the paths that agree with `cameFrom`, a predecessor for some joins. */
function onPath(frame, cameFrom) {
  const agrees = ([join, source]) => (cameFrom[join] ?? source) === source;
  const paths = frame.paths.filter((path) => Object.entries(path.from).every(agrees));
  const isNarrowed = paths.length > 0 && paths.length < frame.paths.length;
  return {
    lacks: (table, id) => isNarrowed && paths.every((path) => path[table].includes(id)),
    capability(id) {
      const common = frame.capabilities[id];
      const found = new Set(paths.map((path) => path.capabilities[id] ?? common));
      return isNarrowed && found.size === 1 ? [...found][0] : common;
    },
  };
}

const capabilityClass = (capability) => `cap-${capability === "∅" ? "none" : capability}`;
const nodeClass = (node) => classes(!node.memory && "set", node.old && "old", node.remote && "remote");
const tooltip = (text) => text.replaceAll("`", "");

function box([x, y], [width, height], rx) {
  return svg("rect", { class: "shape", x: x - width / 2, y: y - height / 2, width, height, rx });
}

function hexagon([x, y], [width, height]) {
  const [w, h] = [width / 2, height / 2];
  const corners = [[-w, 0], [9 - w, -h], [w - 9, -h], [w, 0], [w - 9, h], [9 - w, h]];
  return svg("polygon", { class: "shape", points: corners.map(([a, b]) => [x + a, y + b]).join(" ") });
}

function drawNode(fn, { id, at, size }, view) {
  const node = fn.nodes[id];
  const capability = view.capability(id);
  return svg(
    "g",
    { class: classes("node", nodeClass(node), view.lacks("noNodes", id) && "absent"), "data-node": id },
    svg("title", {}, tooltip(node.about)),
    node.memory ? box(at, size, 4) : hexagon(at, size),
    svg("text", { x: at[0], y: at[1] }, node.text,
      capability && [": ", svg("tspan", { class: capabilityClass(capability) }, capability)]),
  );
}

function curve([start, ...rest]) {
  return start && svg("path", { class: "line", d: `M${start} C${rest.join(" ")}` });
}

function arrowhead(points) {
  if (!points.length) return null;
  const [[x0, y0], [x, y]] = [points.at(-3), points.at(-1)];
  const angle = (Math.atan2(y - y0, x - x0) * 180) / Math.PI;
  const transform = `translate(${x} ${y}) rotate(${angle})`;
  return svg("path", { class: "head", d: "M1 0 L-6 -3.8 L-6 3.8 Z", transform });
}

function drawEdge(fn, { id, at, size, caption, paths, tails, heads }, view, marks) {
  const edge = fn.edges[id];
  const number = marks.numbers?.get(id);
  const x = at[0] - size[0] / 2 - 3;
  const absent = view.lacks("noEdges", id);
  return svg(
    "g",
    {
      class: classes("edge", edge.kind, marks.classOf(id), paths && "conditional", absent && "absent"),
      "data-edge": id,
    },
    svg("title", {}, tooltip(edge.about), paths && `\nOnly on paths through ${paths}.`),
    [...tails, ...heads].map(curve),
    heads.map(arrowhead),
    box(at, size, 7),
    svg("text", { x: at[0], y: at[1] }, caption),
    number && svg("g", { class: "number" },
      svg("circle", { cx: x, cy: at[1], r: 7.5 }), svg("text", { x, y: at[1] }, `${number}`)),
  );
}

function drawComponent(fn, component, view, marks) {
  const [width, height] = [component.size[0] + 2 * MARGIN, component.size[1] + 4];
  return svg(
    "svg",
    { viewBox: `${-MARGIN} -2 ${width} ${height}`, width, height },
    component.edges.map((edge) => drawEdge(fn, edge, view, marks)),
    component.nodes.map((node) => drawNode(fn, node, view)),
  );
}

function drawLoose(fn, id, view, marks) {
  const node = fn.nodes[id];
  const capability = view.capability(id);
  const isIdle = (node.temporary || capability === "W") && !marks.nodes.has(id);
  return html(
    "i",
    {
      class: classes("sample", nodeClass(node), isIdle && "noise", view.lacks("noNodes", id) && "absent"),
      title: tooltip(node.about),
    },
    node.text,
    capability && [": ", html("b", { class: capabilityClass(capability) }, capability)],
  );
}

/** What the step touches comes first. */
function drawFrame(fn, frame, caption, cameFrom, marks) {
  const view = onPath(frame, cameFrom);
  const isTouched = (component) =>
    component.edges.some(({ id }) => marks.classOf(id)) ||
    component.nodes.some(({ id }) => marks.nodes.has(id));
  const components = frame.components.map((id) => fn.components[id]);
  components.sort((a, b) => isTouched(b) - isTouched(a));
  const loose = frame.loose.toSorted((a, b) => marks.nodes.has(b) - marks.nodes.has(a));
  return html(
    "figure",
    {},
    html("figcaption", {}, caption),
    html("div", { class: "drawing" },
      components.map((component) => drawComponent(fn, component, view, marks)),
      !components.length && html("p", { class: "empty" }, "Nothing is borrowed or unpacked.")),
    html("div", { class: "loose" }, loose.map((id) => drawLoose(fn, id, view, marks))),
  );
}

/** Shrinks drawings to fit while they stay legible, and scrolls to the change in those that do not. */
function fitDrawings(container) {
  // Figures share the room by their natural widths, which the scaling must not disturb.
  const shares = [...container.children].map((figure) => [figure, figure.offsetWidth]);
  for (const [figure, width] of shares) figure.style.flex = `${width} 1 0`;
  for (const drawing of container.querySelectorAll(".drawing")) {
    const room = { width: drawing.offsetWidth - 16, height: drawing.offsetHeight - 16 };
    for (const picture of drawing.querySelectorAll("svg")) {
      const { width, height } = picture.viewBox.baseVal;
      const scale = Math.max(SMALLEST_SCALE, Math.min(1, room.width / width, room.height / height));
      picture.setAttribute("width", width * scale);
      picture.setAttribute("height", height * scale);
    }
    drawing.querySelector(".new, .gone")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}
