// The lower half: the current step in words, and its graphs before and after.

const PHASES = {
  pre_operands: "Before the operands",
  post_operands: "The operands",
  pre_main: "Before the effect",
  post_main: "The effect",
};

function stepTitle(step) {
  const what = step.kind === "statement" ? html("code", {}, step.text) : step.text;
  return [`Line ${step.line}: `, what];
}

function point(annotation, isOn) {
  const selectors = [
    ...annotation.edges.map((id) => `[data-edge="${id}"]`),
    ...annotation.nodes.map((id) => `[data-node="${id}"]`),
  ];
  if (!selectors.length) return;
  for (const each of byId("graphs").querySelectorAll(selectors.join())) {
    each.classList.toggle("pointed", isOn);
  }
}

/** The steps of all the packages count on from one another, as the graph shows them together. */
function numbersOf(annotations) {
  const recipe = annotations.flatMap((annotation) => annotation.body);
  return new Map(recipe.map((annotation, i) => [annotation, i + 1]));
}

function annotationView(annotation, numbers) {
  const item = (inner) => html("li", { value: numbers.get(inner) }, annotationView(inner, numbers));
  const hover = { onmouseenter: () => point(annotation, true), onmouseleave: () => point(annotation, false) };
  return html(
    "div",
    { class: "annotation" },
    html("div", hover,
      html("div", { class: "formal" }, annotation.text), html("div", {}, prose(annotation.words))),
    annotation.body.length && html("ol", {}, annotation.body.map(item)),
  );
}

function branchesView(fn, step) {
  if (step.next.length < 2) return null;
  const choice = (index, position) => {
    const arrival = fn.steps[skipNoise(index)];
    const block = fn.steps[index].target ?? fn.steps[index].block;
    const fate = fn.steps[index].diverging ? ", which never returns" : "";
    return html("button", { onclick: () => advance(index) },
      html("b", {}, `${position + 1} `), `bb${block}, line ${arrival.line}${fate}`);
  };
  return html("div", { id: "branches" }, html("p", {}, "Choose the path to follow:"), step.next.map(choice));
}

function showWords(fn, step, numbers) {
  const phase = (part, i) =>
    step.parts.length > 1 &&
    html("button", {
      class: classes("phase", state.part === i && "on"),
      title: "Show the graph across this phase alone",
      onclick: () => pickPart(state.part === i ? null : i),
    }, PHASES[part.name]);
  put(byId("title"), stepTitle(step));
  put(
    byId("words"),
    step.story.map((text) => html("p", {}, prose(text))),
    step.parts.map((part, i) => [
      phase(part, i),
      part.annotations.map((annotation) => annotationView(annotation, numbers)),
    ]),
    !step.parts.length && html("p", { class: "empty" }, "No annotations: every borrow stays as it is."),
    branchesView(fn, step),
  );
  byId("words").scrollTop = 0;
}

/** The line that tells best which way a path came: the last on which the block does something. */
function lineOfBlock(fn, block) {
  const steps = fn.steps.filter((step) => step.block === block);
  return (steps.findLast((step) => !step.noise && step.kind === "statement") ?? steps[0]).line;
}

function showPaths(fn, frames) {
  const sources = new Map();
  for (const { from } of frames.flatMap((frame) => frame.paths)) {
    for (const [join, source] of Object.entries(from)) {
      sources.set(join, (sources.get(join) ?? new Set()).add(source));
    }
  }
  put(byId("paths"), [...sources].map(([join, blocks]) => {
    const onchange = ({ target }) => pickPath(join, target.value ? Number(target.value) : undefined);
    const select = html("select", { onchange },
      html("option", { value: "" }, "any path"),
      [...blocks].map((block) =>
        html("option", { value: block }, `bb${block} (line ${lineOfBlock(fn, block)})`)));
    select.value = state.cameFrom[join] ?? "";
    return html("label", {}, `into bb${join} from `, select);
  }));
}

function showGraphs(fn, step, numbers) {
  const part = step.parts[state.part];
  const before = fn.frames[step.parts[state.part - 1]?.frame ?? step.before];
  const after = fn.frames[part ? part.frame : step.after];
  const annotations = (part ? [part] : step.parts).flatMap((each) => each.annotations);
  const recipe = annotations.flatMap((annotation) => annotation.body);
  const edgesOf = (list, removes) =>
    new Set(list.filter((each) => each.removes === removes).flatMap((each) => each.edges));
  const [gone, added] = [edgesOf([...annotations, ...recipe], true), edgesOf(annotations, false)];
  const changed = Object.keys(after.capabilities).map(Number).filter(
    (id) => !fn.nodes[id].temporary && before.capabilities[id] !== after.capabilities[id]);
  const nodes = new Set([...annotations.flatMap((annotation) => annotation.nodes), ...changed]);
  const draw = (frame, caption, edges, className, edgeNumbers) =>
    drawFrame(fn, frame, caption, state.cameFrom,
      { nodes, numbers: edgeNumbers, classOf: (id) => edges.has(id) && className });
  const numbered = new Map(recipe.flatMap((each) => each.edges.map((id) => [id, numbers.get(each)])));
  const isInvariant = step.kind === "loop entry" || step.kind === "back edge";
  const isSame = `${before.components}` === `${after.components}` && !changed.length && !added.size;

  if (step.kind === "return" && recipe.length + added.size) {
    // A return leaves the graph as it is, for its packages to take apart.
    put(byId("graphs"), draw(after, "What the contract's wands are made from", gone, "gone", numbered));
  } else if (isSame || step.kind === "entry") {
    const caption = step.kind === "entry" ? "On entry" : "Before and after";
    put(byId("graphs"), draw(after, isInvariant ? "The loop invariant" : caption, added, "new"));
  } else {
    put(byId("graphs"),
      draw(before, "Before", gone, "gone", numbered),
      draw(after, isInvariant ? "After: the loop invariant" : "After", added, "new"));
  }
  showPaths(fn, [before, after]);
  fitDrawings(byId("graphs"));
}

function showDetail(fn, step) {
  const numbers = numbersOf(step.parts.flatMap((part) => part.annotations));
  showWords(fn, step, numbers);
  showGraphs(fn, step, numbers);
}
