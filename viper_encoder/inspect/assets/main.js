// The page's state, the list of functions, and every way of moving from step to step.

const DATA = JSON.parse(byId("data").textContent);

const state = {
  index: 0,
  fn: null,
  step: 0,
  /** The one phase on show, if not the whole step. */
  part: null,
  /** For some joins, the block from which the chosen path enters them. */
  cameFrom: {},
  /** The steps that `→` has passed, for `←` to retrace. */
  trail: [],
};

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

/** A broken postcondition is on a line of the contract, but is the fault of a return. */
function stepOfFailure(fn, failure) {
  const owners = indicesOf(fn, (step) => step.kind !== "entry" && step.silver.includes(failure.silver));
  const onLine = notable(fn, indicesOf(fn, (step) => step.kind !== "entry" && sameLine(step, failure)));
  return owners[0] ?? onLine.at(-1) ?? indicesOf(fn, (step) => step.kind === "return")[0] ?? 0;
}

async function openFunction(index, line) {
  state.index = index;
  delete document.body.dataset.ready;
  const row = DATA.functions[index];
  const fn = { ...row, ...(await unpack(row.content)) };
  if (state.index !== index) return;
  for (const failure of fn.failures) failure.step = stepOfFailure(fn, failure);
  Object.assign(state, { fn, cameFrom: {} });
  showVerdict(fn);
  buildPanes(fn);
  buildSlices(fn);
  byId("detail").hidden = !fn.steps.length;
  const atLine = notable(fn, indicesOf(fn, (step) => step.line === line));
  if (fn.steps.length) jump(atLine[0] ?? fn.failures[0]?.step ?? 0);
  document.body.dataset.ready = fn.name;
}

function showVerdict(fn) {
  const buttons = [...byId("functions").children];
  buttons.forEach((button, index) => button.classList.toggle("on", index === state.index));
  buttons[state.index].scrollIntoView({ block: "nearest" });
  put(byId("name"), fn.name);
  put(byId("status"), html("b", { class: `status ${fn.status}` }, fn.status));
  byId("verdict").className = fn.status;
  put(
    byId("verdict"),
    fn.failures.map(({ line, message, notes, silicon }, index) =>
      html("p", {}, html("b", {}, `Line ${line}: `), prose([`${message}.`, ...notes].join(" ")), " ",
        html("button", { class: "slice", onclick: () => showSlice(fn, index) }, "which lines matter"),
        html("br", {}), html("small", {}, `Silicon: ${silicon}`))),
    !fn.failures.length && fn.reason && html("p", {}, prose(fn.reason)),
    fn.status === "conditional" && fn.assumptions.map((text) => html("p", {}, prose(`Assumes ${text}.`))),
  );
  const landmark = (index, text, className) =>
    html("button", { class: className, "data-step": index, onclick: () => jump(index) }, text);
  put(
    byId("landmarks"),
    fn.failures.map(({ step, line }) => landmark(step, `failure, line ${line}`, "failure")),
    fn.steps.map(({ kind, line }, index) => {
      if (kind === "entry") return landmark(index, "contract", "");
      return kind !== "statement" && kind !== "edge" && landmark(index, `${kind}, line ${line}`, "");
    }),
  );
}

function show() {
  const { fn, step } = state;
  if (!fn?.steps.length) return;
  markPanes(fn, step);
  showDetail(fn, fn.steps[step]);
  for (const button of byId("landmarks").children) {
    button.classList.toggle("on", Number(button.dataset.step) === step);
  }
  byId("back").disabled = step === 0 && !state.trail.length;
  byId("forward").disabled = !fn.steps[step].next.length;
}

function jump(step) {
  Object.assign(state, { step, part: null, trail: [] });
  show();
}

function pickPart(part) {
  state.part = part;
  show();
}

function pickPath(join, source) {
  state.cameFrom = { ...state.cameFrom, [join]: source };
  show();
}

const isHidden = (step) => step.noise && !byId("all").checked;

function skipNoise(index) {
  const { steps } = state.fn;
  while (isHidden(steps[index]) && steps[index].next.length === 1) index = steps[index].next[0];
  return index;
}

/** Goes on to a successor. Passing an edge into a join narrows the graphs to that path. */
function advance(successor) {
  if (successor === undefined) return;
  const { kind, block, target } = state.fn.steps[state.step];
  state.trail.push({ step: state.step, cameFrom: state.cameFrom, successor });
  if (kind === "edge") state.cameFrom = { ...state.cameFrom, [target]: block };
  Object.assign(state, { step: skipNoise(successor), part: null });
  show();
}

/** At a branch, prefers a way that returns and was taken least, so that loops are left in the end. */
function forward() {
  const { steps } = state.fn;
  const taken = (index) => state.trail.filter(({ successor }) => successor === index).length;
  const order = (a, b) => steps[a].diverging - steps[b].diverging || taken(a) - taken(b) || a - b;
  advance(steps[state.step].next.toSorted(order)[0]);
}

function back() {
  const last = state.trail.pop();
  if (last) {
    Object.assign(state, { step: last.step, cameFrom: last.cameFrom, part: null });
    return show();
  }
  const { steps } = state.fn;
  let index = state.step;
  do index = steps.findIndex((step) => step.next.includes(index));
  while (index > 0 && isHidden(steps[index]));
  if (index >= 0) jump(index);
}

function moveInListing(direction) {
  const { steps } = state.fn;
  let index = state.step + direction;
  while (steps[index] && isHidden(steps[index])) index += direction;
  if (steps[index]) jump(index);
}

function onKey(event) {
  const isTyping = event.target.matches("select, input[type=search]");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || byId("glossary").open) return;
  const count = DATA.functions.length;
  const actions = {
    n: () => openFunction((state.index + 1) % count),
    p: () => openFunction((state.index + count - 1) % count),
    a: () => byId("all").click(),
    "?": () => byId("help").click(),
  };
  if (state.fn?.steps.length) {
    Object.assign(actions, {
      ArrowRight: forward,
      ArrowLeft: back,
      ArrowDown: () => moveInListing(1),
      ArrowUp: () => moveInListing(-1),
    });
    state.fn.steps[state.step].next.forEach((index, i) => (actions[i + 1] = () => advance(index)));
  }
  if (!Object.hasOwn(actions, event.key)) return;
  event.preventDefault();
  actions[event.key]();
}

put(byId("functions"), DATA.functions.map(({ name, status }, index) =>
  html("button", { onclick: () => openFunction(index) },
    name, html("span", { class: `status ${status}` }, status))));
put(byId("notes"), DATA.notes.map((note) => html("p", {}, prose(note))));
byId("filter").oninput = ({ target }) => {
  for (const button of byId("functions").children) {
    button.hidden = !button.textContent.toLowerCase().includes(target.value.toLowerCase());
  }
};
byId("all").onchange = ({ target }) => {
  document.body.classList.toggle("all", target.checked);
  show();
};
byId("help").onclick = () => byId("glossary").showModal();
byId("back").onclick = back;
byId("forward").onclick = forward;
document.onkeydown = onKey;
window.onresize = show;
openFunction(Math.max(0, DATA.functions.findIndex(({ status }) => status === "failed")), DATA.line);
