// The forms for calls, closures, what-ifs, replanning and sending.
import { askFor, dialog, formOf, showDialog, textsOf } from "./dialog.js";
import { button, make, toast } from "./dom.js";
import { ask, command, download } from "./server.js";
import { onTimeGrid } from "./snapping.js";

/** @typedef {import("./stage.js").Stage} Stage */

/**
 * Only what was changed is sent, so that another tab's edit of the same call stays.
 * @param {Stage} stage
 */
export async function editForm({ plan, index }) {
  const call = plan.calls[index].id;
  /** @type {Field[]} */
  const fields = await ask("call-form", { call });
  askFor({ title: `Edit ${plan.chart.vessels[index].name}`, verb: "Save" }, fields, async (texts) => {
    const changed = fields.filter(({ name, value }) => texts[name] !== value).map(({ name }) => [name, texts[name]]);
    if (changed.length) await command("edit", { call, fields: Object.fromEntries(changed) });
  });
}

/** @param {Stage} stage @param {boolean} isTrial */
export async function addForm(stage, isTrial) {
  const { view, data } = stage.chart, time = stage.time(onTimeGrid(stage, Math.max((view[0] + view[1]) / 2, data.now ?? -Infinity)));
  const words = isTrial ? { title: "What if another ship calls", verb: "Try it" } : { title: "Add a call", verb: "Add" };
  askFor(words, await ask("call-form", { time }), (fields) => command("add", { fields, isTrial }));
}

/** @param {object} drawn */
export async function closureForm(drawn) {
  askFor({ title: "Close a part of the port", verb: "Add closure" }, await ask("closure-form", drawn), (fields) => command("close", { fields }));
}

/** @param {Stage} stage */
export function whatIfForm(stage) {
  const { plan } = stage, arrives = plan.columns.find((column) => column.heading === "Arrives")?.cells ?? [];
  /** @type {[string, string][]} */
  const ships = plan.calls.flatMap((call, i) => (call.hasMoored ? [] : [[String(call.id), `${plan.chart.vessels[i].name} (${arrives[i]})`]]));
  const others = [
    button("Another call", () => addForm(stage, true)),
    !plan.trial && button("Any edit", () => command("try").then(() => dialog.close())),
  ];
  askFor({ title: "What if", lead: "Try a change beside the current plan. You see who moves and what it costs, and then keep it or drop it.", verb: "Try the delay", others }, [
    { name: "call", label: "Ship", type: "text", value: String(stage.chosen), choices: ships },
    { name: "hours", label: `Arrives later by${plan.chart.time.leads ? " (h)" : ""}`, type: "number", value: "6" },
  ], (texts) => command("delay", { call: Number(texts.call), hours: Number(texts.hours) }));
}

/** @param {PlanView} plan @param {string | null} source @param {() => unknown} chooseFiles */
export function replanForm(plan, source, chooseFiles) {
  const lead = `${source ?? "The call list"} is planned from the kept plan. Ships that have moored by then stay, the others move only for a gain, and every change is marked.`;
  const others = [button("Open a newer list", chooseFiles), button("Plan afresh", () => command("plan").then(() => dialog.close()), { title: "Forget the kept plan and the edits" })];
  const now = { name: "now", label: "The time now", type: plan.chart.time.leads ? "datetime-local" : "number", value: plan.present };
  askFor({ title: "Replan", lead, verb: "Replan", others }, [now], (texts) => command("plan", texts));
}

/** @param {PlanView} plan */
export function sendForm({ audiences, faults }) {
  const groups = audiences.flatMap(([column, values]) => values.map((value) => ({ column, value })));
  /** @type {[string, string][]} */
  const choices = groups.map(({ column, value }, k) => [String(k), `${column}: ${value}`]);
  const form = formOf([{ name: "group", label: "For", type: "text", value: "", choices: [["", "Everyone: all calls"], ...choices] }]);
  /** @type {(suffix: string, name: string, use: string) => Node} */
  const file = (suffix, name, use) => make("p", { className: "file" }, button(name, async () => {
    const { group } = textsOf(form), only = group ? groups[Number(group)] : null;
    const fileName = `berth-plan${only ? `-${only.value.replace(/[^\p{L}\p{N}]+/gu, "-")}` : ""}${suffix}`;
    toast([`Making ${fileName}…`]);
    await download("plan", { suffix, ...only }, fileName);
    toast([`${fileName} is among your downloads.`]);
  }), make("span", {}, use));
  showDialog("form", "Send the plan", [
    faults.length > 0 && make("p", { className: "bad" }, "This plan breaks a rule. The report and the PDF will say so."),
    form,
    groups.length > 0 && make("p", { className: "faint" }, "A file for one agent or line tells nothing of the other calls."),
    file(".html", "Report", "One page with the chart and the table, for any browser or phone"),
    file(".pdf", "PDF", "The chart and the table on A4, to print"),
    file(".xlsx", "Workbook", "The table with your own columns, which bap can read again"),
  ], []);
}
