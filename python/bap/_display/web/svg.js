// Users' words reach a page only through textContent, so they stay text.

/** @param {Element} parent @param {string} tag @param {object} attributes @param {string | number} [text] */
export function add(parent, tag, attributes, text) {
  const node = /** @type {SVGElement} */ (document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = String(text);
  return parent.appendChild(node);
}

/** @param {string} id */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no ${id}`);
  return node;
}

let clips = 0;

/**
 * A group that shows only within the area.
 * @param {Element} parent @param {Box} area
 */
export function clipped(parent, area) {
  add(add(parent, "clipPath", { id: `clip-${++clips}` }), "rect", area);
  return add(parent, "g", { "clip-path": `url(#clip-${clips})` });
}

/**
 * In pixels, roughly.
 * @param {string} text
 */
export const letterWidth = (text) => (/[\u2e80-\uffff]/.test(text) ? 11 : 6.3);

/** @param {string} text @param {number} letters */
export const shortened = (text, letters) => ([...text].length > letters ? [...text].slice(0, letters - 1).join("") + "…" : text);

/**
 * As much of the name and the remarks as fits, upright if need be.
 * @param {Element} parent @param {Box} box @param {string} name
 */
export function addName(parent, { x, y, width, height }, name, cranes = "", lateness = "") {
  const advance = letterWidth(name), space = name.indexOf(" ");
  /** @type {(along: number, across: number) => (lines: string[]) => boolean} */
  const fitting = (along, across) => (lines) =>
    across >= 11 * lines.length && lines.every((line) => [...line].length * advance <= along - 2);
  const bare = space > 0 ? [[name], [name.slice(0, space), name.slice(space + 1)]] : [[name]];
  const short = `[${cranes.replace(/ ?cranes? ?/, "")}]`;
  const full = cranes ? [...bare.flatMap((way) => [[...way, cranes], [...way, short]]), [`${name} ${short}`]] : [];
  const late = lateness ? (cranes ? full : bare).map((way) => [...way, lateness]) : [];
  let lines, turned = false;
  for (const ways of [late, full, bare]) {
    if ((lines = ways.find(fitting(width, height)))) turned = false;
    else if ((turned = height > width)) lines = ways.find(fitting(height, width));
    if (lines) break;
  }
  const room = Math.floor((Math.max(width, height) - 2) / advance);
  if (!lines && (room < 4 || Math.min(width, height) < 10)) return;
  const transform = `translate(${x + width / 2} ${y + height / 2}) rotate(${turned ? -90 : 0})`;
  (lines ?? [shortened(name, room)]).forEach((line, k, all) =>
    add(parent, "text", { transform, dy: 10 + 12 * k - 6 * all.length, "text-anchor": "middle" }, line));
}

/** @param {Element} svg */
export function addPatterns(svg) {
  /** @type {(id: string, size: number, angle: number) => Element} */
  const pattern = (id, size, angle) =>
    add(svg, "pattern", { id, width: size, height: size, patternUnits: "userSpaceOnUse", patternTransform: `rotate(${angle})` });
  add(pattern("hatch", 7, 45), "rect", { width: 2, height: 7, fill: "#999" });
  const held = pattern("held", 5, -45), paused = pattern("paused", 5, 0);
  for (const veil of [held, paused]) add(veil, "rect", { width: 5, height: 5, fill: "#ffffff99" });
  add(held, "rect", { width: 1.2, height: 5, fill: "#1f4e79" });
  add(paused, "circle", { cx: 2.5, cy: 2.5, r: 0.9, fill: "#b00020" });
}
