// Takes files in, shows how they were read, and lets that be corrected.
import { dialog, formOf, showDialog } from "./dialog.js";
import { button, choice, make, Refusal, telling, toast } from "./dom.js";
import { ask, command, download, upload } from "./server.js";
import { byId } from "./svg.js";

const picker = /** @type {HTMLInputElement} */ (byId("picker"));
export const chooseFiles = () => picker.click();

/**
 * What the dialog's main button says and does.
 * @type {() => [string, () => unknown] | null}
 */
let nextStep = () => null;
let asked = 0;

/** @param {typeof nextStep} step */
export function listenForFiles(step) {
  nextStep = step;
  picker.onchange = telling(() => open([...(picker.files ?? [])]).finally(() => (picker.value = "")));
  addEventListener("dragover", (event) => (event.preventDefault(), document.body.classList.add("dropping")));
  addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", telling((event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    return open([...(event.dataTransfer?.files ?? [])]);
  }));
}

/**
 * The port.toml goes first, since it says what the others are; a saved plan needs the call list.
 * @param {File[]} files
 */
async function open(files) {
  /** @param {File} file */
  const rank = ({ name }) => (/\.toml$/i.test(name) ? 0 : /plan/i.test(name) ? 2 : 1);
  const gesture = crypto.randomUUID(), problems = [];
  for (const file of files.sort((a, b) => rank(a) - rank(b))) {
    try {
      await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Refusal([`${file.name}: cannot be read; if it is a folder, drop the files in it`])));
      await upload(file, gesture);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.push(...error.problems);
    }
  }
  if (files.length) await showFiles();
  if (problems.length) throw new Refusal(problems);
}

/** @param {string} name @param {object} values */
const correct = (name, values) => command(name, values).finally(showFiles);

export async function showFiles() {
  const turn = ++asked, wasOpen = dialog.open;
  if (!wasOpen) unfolded.clear();
  /** @type {FilesView} */
  const view = await ask("files"), { calls, port } = view, step = calls !== null && nextStep();
  if (turn !== asked || (wasOpen && !dialog.open)) return;
  const save = async () => {
    await (port ? correct("save-port", {}) : download("port", {}, "port.toml"));
    toast([port ? `Saved in ${port}.` : "port.toml is among your downloads. Keep it beside the port's files, and open it with them."]);
  };
  const needsSettings = view.problems.some(({ text }) => / --(?!column)/.test(text));
  showDialog("files", "What was read", [
    calls === null
      ? make("div", { className: "bad" }, make("strong", {}, "These files cannot be planned yet"), remarks(view.problems))
      : make("p", { className: "good" }, `The files make a list of ${calls.toLocaleString("en")} call${calls === 1 ? "" : "s"}.`),
    remarks(view.warnings, "warnings"),
    make("div", { className: "chips" }, ...view.files.map((file) => fileChip(file, view.kinds)), button("Add files", chooseFiles)),
    folded("settings", "Settings of the port", needsSettings, settingsForm(view.settings)),
    ...view.tables.map((table) => folded(table.prefix, table.title, !table.prefix, columnTable(table))),
    view.notes.length > 0 && folded("notes", "What was assumed", false, remarks(view.notes)),
  ], [button("Save port.toml", save, { disabled: Boolean(port) && !view.isCorrected }), step && button(step[0], step[1], { className: "primary" })]);
}

/**
 * As they were last, while the dialog is open.
 * @type {Map<string, boolean>}
 */
const unfolded = new Map();

/** @param {string} key @param {string} title @param {boolean} isOpen @param {import("./dom.js").Child} content */
function folded(key, title, isOpen, content) {
  const part = make("details", { open: unfolded.get(key) ?? isOpen }, make("summary", {}, title), content);
  part.ontoggle = () => (part.open || unfolded.has(key)) && unfolded.set(key, part.open);
  return part;
}

/** @param {Remark[]} all */
function remarks(all, className = "") {
  /** @param {Remark["mends"][0]} mend */
  const offer = ([label, key, value]) => button(label, () => correct("answer", { key, value }));
  return all.length > 0 && make("ul", { className }, ...all.map(({ text, mends }) => make("li", {}, make("p", {}, text), ...mends.map(offer))));
}

/** @param {FilesView["files"][0]} file @param {string[]} kinds */
function fileChip({ name, kind, isMissing }, kinds) {
  const use = choice([...kinds, ["", "not used"]], kind, { name: `file ${name}`, onchange: telling(() => correct("kind", { name, kind: use.value })) });
  return make("label", { className: isMissing ? "chip bad" : "chip" }, make("span", {}, name, isMissing && " is missing"), use);
}

/** @param {Field[]} settings */
function settingsForm(settings) {
  const form = formOf(settings);
  form.onchange = telling(({ target }) => {
    const { name, value } = /** @type {HTMLInputElement} */ (target);
    return correct("settings", { fields: { [name]: value } });
  });
  return form;
}

/** @param {ReadTable} table */
function columnTable({ prefix, fields, columns }) {
  /** @type {(name: string) => [string, string]} */
  const spelt = (name) => [name, name.replaceAll("_", " ")];
  const unused = prefix ? "not used" : "my own column";
  const rows = columns.map(({ header, field, unit, units, filled, values }) => {
    const was = fields.includes(field) ? field : "";
    /** @type {(field: string, unit: string) => unknown} */
    const read = (field, unit) => correct("column", { prefix, header, was, field, unit });
    const meaning = choice([["", unused], ...[...new Set([...fields, field || fields[0]])].map(spelt)], field, {
      name: `${prefix}field of ${header}`, ariaLabel: `Read ${header} as`, className: field ? "" : "faint", onchange: telling(() => read(meaning.value, "")),
    });
    const measure = choice([["", unit], ...units], "", { name: `${prefix}unit of ${header}`, ariaLabel: `Unit of ${header}`, onchange: telling(() => read(field, measure.value)) });
    return make("tr", {}, ...[make("strong", {}, header), meaning, units.length ? measure : unit, filled, values].map((cell) => make("td", {}, cell)));
  });
  const headings = ["Column", "Read as", "Unit or zone", "Filled", "Values"].map((heading) => make("th", {}, heading));
  return make("table", {}, make("thead", {}, make("tr", {}, ...headings)), make("tbody", {}, ...rows));
}
