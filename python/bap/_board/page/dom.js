// Builds the page's elements. Words go in only as text nodes, so users' names stay text.
import { byId } from "./svg.js";

/** @typedef {Node | string | number | false | null | undefined} Child */

/** @param {Child[]} children */
const nodes = (children) => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {Child[]} children
 */
export function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...nodes(children));
  return node;
}

/**
 * The control that had the focus keeps it, and what was typed in it, if it is there again.
 * @param {Element} parent @param {Child[]} children
 */
export function fill(parent, ...children) {
  const old = /** @type {HTMLElement | null} */ (parent.contains(document.activeElement) ? document.activeElement : null), name = old?.getAttribute("name");
  parent.replaceChildren(...nodes(children));
  const twin = name && /** @type {HTMLElement | null} */ (parent.querySelector(`[name="${CSS.escape(name)}"]`));
  if (twin && old instanceof HTMLInputElement && twin instanceof HTMLInputElement) twin.value = old.value;
  if (twin) twin.focus({ preventScroll: true });
}

/** @param {string} words @param {() => unknown} act @param {Partial<HTMLButtonElement>} properties */
export const button = (words, act, properties = {}) => make("button", { type: "button", name: words, onclick: telling(act), ...properties }, words);

/** @param {string[]} lines */
export const list = (lines, className = "") => lines.length > 0 && make("ul", { className }, ...lines.map((line) => make("li", {}, line)));

/** @param {[string, string][]} pairs */
export const facts = (pairs) => make("dl", {}, ...pairs.flatMap(([name, text]) => [make("dt", {}, name), make("dd", {}, text)]));

/** @param {(string | [string, string])[]} choices @param {string} value @param {Partial<HTMLSelectElement>} properties */
export function choice(choices, value, properties) {
  const pairs = choices.map((own) => (typeof own === "string" ? [own, own] : own));
  return make("select", properties, ...pairs.map(([own, words]) => make("option", { value: own, selected: own === value }, words)));
}

/** The server's answer to something that cannot be done. */
export class Refusal extends Error {
  /** @param {string[]} problems */
  constructor(problems) {
    super(problems[0]);
    this.problems = problems;
  }
}

/** @param {string} text */
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);

let toastTimer = 0;

/** @param {string[]} lines */
export function toast(lines, isBad = false) {
  const box = byId("toast"), dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  const inside = dialog.open && dialog.querySelector(".said");
  const more = lines.length > 8 && `and ${lines.length - 8} more`;
  fill(inside || box, make("div", { className: isBad ? "bad" : "good" }, ...[...lines.slice(0, 8), more].map((line) => line && make("p", {}, line))));
  if (inside) return;
  box.hidden = false;
  box.onclick = () => (box.hidden = true);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), isBad ? 15000 : 5000);
}

/**
 * A handler that tells the user of a refusal.
 * @template {unknown[]} Given @param {(...given: Given) => unknown} act
 */
export function telling(act) {
  return async (/** @type {Given} */ ...given) => {
    try {
      await act(...given);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      toast(error.problems, true);
    }
  };
}
