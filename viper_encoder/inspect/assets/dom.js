// Builds elements. Strings always become text nodes, so a user's source is never read as markup.
"use strict";

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  put(element, children);
  return element;
}

/** Replaces an element's children. Lists are flattened, and `false` and `null` left out. */
function put(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child) fragment.append(child);
  element.replaceChildren(fragment);
}

const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const classes = (...names) => names.filter(Boolean).join(" ");

/** Prose in which code stands between backticks. */
const prose = (text) => text.split("`").map((part, i) => (i % 2 ? html("code", {}, part) : part));

/** Scrolls a pane, and nothing around it, until the rows are in view. */
function reveal(pane, rows) {
  if (!rows.length) return;
  const top = rows[0].offsetTop;
  const bottom = rows.at(-1).offsetTop + rows.at(-1).offsetHeight;
  if (top >= pane.scrollTop && bottom <= pane.scrollTop + pane.clientHeight) return;
  pane.scrollTop = top - Math.max(16, (pane.clientHeight - (bottom - top)) / 2);
}
