// The page's one dialog, and forms in it.
import { button, choice, fill, make, telling } from "./dom.js";
import { byId } from "./svg.js";

export const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));

/**
 * `kind` tells one dialog from another, for its style and for whoever keeps it up to date.
 * @param {string} kind @param {string} title @param {import("./dom.js").Child[]} body @param {import("./dom.js").Child[]} actions
 */
export function showDialog(kind, title, body, actions) {
  const scrolled = dialog.open && dialog.className === kind ? dialog.querySelector(".body")?.scrollTop ?? 0 : 0;
  const content = make("div", { className: "body" }, ...body), said = make("div", { className: "said" });
  said.setAttribute("role", "alert");
  dialog.className = kind;
  dialog.setAttribute("aria-label", title);
  fill(dialog, make("h2", {}, title), content, said, make("footer", {}, button("Close", () => dialog.close()), ...actions));
  if (!dialog.open) dialog.showModal();
  content.scrollTop = scrolled;
}

/** @param {Field[]} fields */
export function formOf(fields) {
  return make("form", { id: "form", onsubmit: (event) => event.preventDefault() }, ...fields.map(({ name, label, type, value, hint = "", help = "", choices, suggestions }, k) => {
    const input = choices ? choice(choices, value, { name }) : make("input", { name, type, value, placeholder: hint, autocomplete: "off" });
    if (type === "number") input.setAttribute("step", "any");
    if (suggestions) input.setAttribute("list", `suggestions-${k}`);
    const suggested = suggestions && make("datalist", { id: `suggestions-${k}` }, ...suggestions.map((own) => make("option", { value: own })));
    return make("label", { title: help }, make("span", {}, label), input, suggested);
  }));
}

/** @param {HTMLFormElement} form @returns {Record<string, string>} */
export const textsOf = (form) => Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));

/**
 * The dialog stays open, with what was typed, if that is refused.
 * @param {{title: string, lead?: string, verb: string, others?: import("./dom.js").Child[]}} words
 * @param {Field[]} fields @param {(texts: Record<string, string>) => Promise<unknown>} submit
 */
export function askFor({ title, lead, verb, others = [] }, fields, submit) {
  const form = formOf(fields), send = make("button", { className: "primary" }, verb);
  send.setAttribute("form", "form");
  form.addEventListener("submit", telling(async () => {
    send.disabled = true;
    await submit(textsOf(form)).finally(() => (send.disabled = false));
    dialog.close();
  }));
  showDialog("form", title, [lead && make("p", {}, lead), form], [...others, send]);
  /** @type {HTMLElement | null} */ (form.querySelector("input, select"))?.focus();
}
