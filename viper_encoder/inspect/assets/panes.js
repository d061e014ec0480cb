// The Rust, MIR and Silver panes. Picking a row in one picks a step, which is marked in all three.

const sameLine = (a, b) => a.line === b.line && a.file === b.file;
const indicesOf = (fn, test) => fn.steps.flatMap((step, index) => (test(step) ? [index] : []));
const highlighted = (pieces) =>
  pieces.map(([kind, text]) => (kind ? html("span", { class: kind }, text) : text));

/** The steps that are worth a stop, or all of them if none is. */
function notable(fn, indices) {
  const found = indices.filter((index) => !fn.steps[index].noise);
  return found.length ? found : indices;
}

/** Clicking a row again goes on to the next of its steps. */
function codeRow(number, content, indices, className) {
  const onclick = () => jump(indices[(indices.indexOf(state.step) + 1) % indices.length]);
  const attributes = { class: classes("row", className, indices.length && "live") };
  return html("div", indices.length ? { ...attributes, onclick } : attributes,
    html("span", {}, `${number}`), html("span", {}, content));
}

function buildPanes(fn) {
  const owners = fn.silver.map(() => []);
  fn.steps.forEach((step, index) => step.silver.forEach((line) => owners[line - 1].push(index)));
  fn.rows = {
    rust: fn.rust.map((line) =>
      codeRow(line.line, highlighted(line.pieces), notable(fn, indicesOf(fn, (s) => sameLine(s, line))))),
    mir: fn.steps.map((step, index) => {
      const isStatement = step.kind === "statement" || step.kind === "return";
      const className = classes(step.noise && "noise", !isStatement && "edge");
      return codeRow(isStatement ? step.index : "", step.text, [index], className);
    }),
    silver: fn.silver.map((pieces, i) => codeRow(i + 1, highlighted(pieces), owners[i])),
  };
  const busy = new Set(fn.steps.filter((step) => !step.noise).map((step) => step.block));
  const heading = ({ block }) =>
    html("div", { class: classes("block", !busy.has(block) && "noise") }, `bb${block}`);
  put(byId("rust"), fn.rows.rust);
  put(byId("silver"), fn.rows.silver);
  put(byId("mir"), fn.steps.map((step, index) => [
    fn.steps[index - 1]?.block !== step.block && heading(step),
    fn.rows.mir[index],
  ]));
  for (const failure of fn.failures) {
    fn.rows.silver[failure.silver - 1]?.classList.add("failure");
    fn.rows.rust[fn.rust.findIndex((line) => sameLine(line, failure))]?.classList.add("failure");
    fn.rows.mir[failure.step]?.classList.add("failure");
  }
}

/** The step's own rows are marked strongly, and the others of its Rust line faintly. */
function markPanes(fn, index) {
  const step = fn.steps[index];
  const near = indicesOf(fn, (other) => sameLine(other, step));
  const silverOf = (i) => fn.steps[i].silver.map((line) => line - 1);
  mark("rust", [fn.rust.findIndex((line) => sameLine(line, step))], []);
  mark("mir", [index], near);
  mark("silver", silverOf(index), near.flatMap(silverOf));

  function mark(name, on, faint) {
    const [pane, rows] = [byId(name), fn.rows[name]];
    for (const row of pane.querySelectorAll(".on, .near")) row.classList.remove("on", "near");
    for (const i of faint) rows[i].classList.add("near");
    for (const i of on) rows[i]?.classList.add("on");
    reveal(pane, (on.length ? on : faint).map((i) => rows[i]).filter(Boolean));
  }
}
