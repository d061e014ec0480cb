// The menu above the Rust pane. A choice dims the lines that cannot affect it.

function buildSlices(fn) {
  const ofFailures = fn.failures.map(({ line, file, slice }) =>
    ({ name: `the failure on line ${line}`, file, lines: slice }));
  const ofVariables = fn.variables.map((each) => ({ ...each, file: fn.rust[0]?.file }));
  fn.slices = [...ofFailures, ...ofVariables];
  put(byId("slice"), html("option", { value: "" }, "anything"),
    fn.slices.map(({ name }, index) => html("option", { value: index }, name)));
  byId("slice").onchange = ({ target }) => showSlice(fn, target.value);
}

function showSlice(fn, index) {
  const slice = fn.slices[index];
  byId("slice").value = index;
  fn.rust.forEach(({ file, line }, i) => {
    const matters = !slice || (file === slice.file && slice.lines.includes(line));
    fn.rows.rust[i].classList.toggle("dimmed", !matters);
  });
}
