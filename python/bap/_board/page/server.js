// Talks to bap. The board is kept there, so every tab only shows the latest view of it.
import { Refusal, toast } from "./dom.js";
import { byId } from "./svg.js";

const PAUSE = { idle: 800, searching: 150 }; // milliseconds between looks for a newer view

/** @type {(view: View) => void} */
let show = () => {};
let pending = 0, version = -1, isSearching = false, wake = () => {};
/** @type {Promise<unknown>} */
let lastChange = Promise.resolve();

/** @param {string} path @param {BodyInit} [body] */
async function reach(path, body) {
  const response = await fetch(path, body === undefined ? {} : { method: "POST", body }).catch(() => null);
  byId("gone").hidden = response !== null && response.status !== 403;
  if (!response || response.status === 403) throw new Refusal(["The board has stopped, so this was not done."]);
  if (!response.ok) throw new Refusal((await response.json()).problems);
  return response;
}

/**
 * The page is marked as busy until it is done.
 * @template Answer @param {Promise<Answer>} work
 */
function busyWith(work) {
  document.body.ariaBusy = String(++pending > 0);
  return work.finally(() => --pending || document.body.removeAttribute("aria-busy"));
}

/** @param {Response} response */
async function take(response) {
  if (response.status === 204) return;
  /** @type {View} */
  const view = await response.json();
  if (view.version <= version) return;
  [version, isSearching] = [view.version, view.search !== null];
  show(view);
  document.body.dataset.version = String(version);
  if (isSearching) wake();
}

/**
 * Changes reach the board in the order in which they were made.
 * @param {string} path @param {BodyInit} body
 */
function change(path, body) {
  const done = busyWith(lastChange.then(() => reach(path, body)).then(take));
  lastChange = done.catch(() => {}); // its caller is told
  return done;
}

/** @param {string} name */
export const command = (name, values = {}) => change(`do/${name}`, JSON.stringify(values));

/** @param {File} file @param {string} gesture */
export const upload = (file, gesture) => change(`upload?${new URLSearchParams({ name: file.name, gesture })}`, file);

/** @param {string} name */
export const ask = (name, values = {}) => busyWith(reach(`ask/${name}`, JSON.stringify(values)).then((response) => response.json()));

/** @param {string} what @param {object} values @param {string} fileName */
export async function download(what, values, fileName) {
  const href = URL.createObjectURL(await (await reach(`download/${what}`, JSON.stringify(values))).blob());
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @param {(view: View) => void} listener */
export async function follow(listener) {
  show = listener;
  for (;;) {
    try {
      await take(await reach(`view?known=${version}`));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (byId("gone").hidden) toast(error.problems, true);
    }
    await new Promise((resolve) => {
      wake = () => setTimeout(resolve, PAUSE.searching);
      setTimeout(resolve, isSearching ? PAUSE.searching : PAUSE.idle);
    });
  }
}
