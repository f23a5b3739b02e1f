// Beside the chart: the whole plan in words, or the chosen ship and why it waits.
import { button, facts, fill, list, make, sentence } from "./dom.js";
import { editForm, whatIfForm } from "./forms.js";
import { ask, command } from "./server.js";
import { byId } from "./svg.js";

/** @typedef {import("./stage.js").Stage} Stage */

const MOST_LINES = 60;
const IN_THE_TITLE = ["Vessel", "Kind"];

/**
 * For one call in one plan; the answer is `null` while it is sought.
 * @type {{plan: PlanView, call: number, answer: Why | null} | null}
 */
let asked = null;

/** @param {Stage} stage */
export function showPanel(stage) {
  const closure = stage.plan.closures.indexOf(String(stage.chosen));
  const back = button("‹ Whole plan", () => stage.choose(null), { className: "link" });
  const parts = stage.index >= 0 ? [back, ...shipParts(stage)] : closure >= 0 ? [back, ...closureParts(stage, closure)] : planParts(stage);
  fill(byId("panel"), ...parts);
}

/** @param {string} heading @param {import("./dom.js").Child[]} content */
const section = (heading, ...content) => make("section", {}, make("h3", {}, heading), ...content);

/** @param {string[]} lines */
const shortList = (lines) => list(lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), `and ${lines.length - MOST_LINES} more`] : lines);

/** @param {Stage} stage @param {Fault[]} faults */
function faultList(stage, faults) {
  /** @param {Fault} fault */
  const look = ({ vessels }) => {
    const index = vessels.find((own) => own !== stage.index) ?? vessels[0];
    if (index === undefined) return;
    stage.reveal(stage.plan.chart.vessels[index].block);
    stage.choose(stage.plan.calls[index].id);
  };
  return faults.length > 0 && section("Broken rules", ...faults.slice(0, MOST_LINES).map((fault) => button(fault.text, () => look(fault), { className: "fault" })));
}

/** @param {Stage} stage */
function trialPart({ plan: { trial } }) {
  return trial && section("Who moves", shortList(trial.effects) || make("p", {}, "Nobody moves."));
}

/** @param {Stage} stage */
function planParts(stage) {
  const { plan, risk, isSearching: disabled } = stage, locks = plan.calls.filter((call) => call.isLocked).length;
  const risky = risk?.atRisk.map((i) => plan.chart.vessels[i].name).join(", ");
  const waiting = plan.faults.length ? "It is worked out for a valid plan." : "It is being worked out…";
  return [
    faultList(stage, plan.faults),
    trialPart(stage),
    section("This plan", facts(plan.figures)),
    plan.hasDelays && plan.calls.length > 0 && section("Risk", risk ? facts([...risk.figures, ["Likely to miss a due time or tide ▲", risky || "nobody"]]) : make("p", { className: "faint" }, waiting)),
    ...plan.lists.map(([heading, lines]) => section(heading, shortList(lines))),
    make("div", { className: "actions" },
      locks < plan.calls.length && button("Lock all", () => command("lock", { isLocked: true }), { disabled }),
      locks > 0 && button("Unlock all", () => command("lock", { isLocked: false }), { disabled }),
      plan.hasMarks && button("Clear the marks", () => command("unmark"), { disabled })),
  ];
}

/** @param {Stage} stage @param {number} index */
function closureParts({ plan, isSearching: disabled }, index) {
  const remove = button("Remove closure", () => command("reopen", { closure: plan.closures[index] }), { disabled });
  return [make("h2", {}, "Closure"), make("p", {}, plan.chart.closures[index][1]), make("div", { className: "actions" }, remove)];
}

/** @param {Stage} stage @param {number} index @returns {[string, string][]} */
export function factsOf({ plan, risk }, index) {
  const columns = [...plan.columns, ...(risk?.columns ?? [])].filter(({ heading, cells }) => cells[index] && !IN_THE_TITLE.includes(heading));
  return columns.map(({ heading, cells }) => [heading, cells[index]]);
}

/** @param {Stage} stage */
function shipParts(stage) {
  const { plan, index, isSearching: disabled } = stage, { id: call, isLocked, hasMoored, isEdited } = plan.calls[index];
  const tags = [plan.columns.find((column) => column.heading === "Kind")?.cells[index], hasMoored && "moored", isLocked && "locked", isEdited && "edited here"];
  return [
    make("h2", {}, plan.chart.vessels[index].name, ...tags.map((tag) => tag && make("small", {}, tag))),
    make("div", { className: "actions" },
      !hasMoored && button(isLocked ? "Unlock" : "Lock", () => command("lock", { call, isLocked: !isLocked }), { disabled, name: "lock" }),
      button("Edit", () => editForm(stage), { disabled }),
      !hasMoored && button("If late", () => whatIfForm(stage), { disabled, title: "Try a delay of this ship" }),
      button("Cancel call", () => command("cancel", { call }), { disabled })),
    faultList(stage, plan.faults.filter((fault) => fault.vessels.includes(index))),
    trialPart(stage),
    !hasMoored && whyPart(stage, call),
    facts(factsOf(stage, index)),
  ];
}

/** @param {Stage} stage @param {number} call */
function whyPart(stage, call) {
  const { plan, isSearching: disabled } = stage;
  const seek = async () => {
    const own = (asked = { plan, call, answer: null });
    showPanel(stage);
    try {
      own.answer = await ask("why", { call });
    } finally {
      if (!own.answer && asked === own) asked = null;
      showPanel(stage);
    }
  };
  if (asked?.plan !== plan || asked.call !== call) return button("Why does it wait?", seek, { className: "wide", disabled });
  const { answer } = asked;
  if (!answer) return make("p", { className: "why faint" }, "Trying sooner berths…");
  return make("div", { className: "why" }, make("strong", {}, answer.message), list(answer.holds), ...answer.alternatives.flatMap(({ message, effects }, offer) => [
    make("p", {}, sentence(message)),
    shortList(effects),
    button("Try it", () => command("hasten", { call, offer }), { disabled }),
  ]));
}
