// The board's page: its header and banners, around the workspace.
import { dialog } from "./dialog.js";
import { sentence, telling, toast } from "./dom.js";
import { chooseFiles, listenForFiles, showFiles } from "./files.js";
import { replanForm, sendForm } from "./forms.js";
import { command, follow } from "./server.js";
import { byId } from "./svg.js";
import { Workspace } from "./workspace.js";

/** @type {View | null} */
let view = null;
/** @type {Workspace | null} */
let workspace = null;

/** @param {string} id @param {unknown} isEnabled */
const enable = (id, isEnabled) => byId(id).toggleAttribute("disabled", !isEnabled);

/** @param {View} next */
function show(next) {
  const { plan, search } = next, isFirst = view === null, isIdle = search === null;
  view = next;
  byId("subject").textContent = [next.source, plan?.period].filter(Boolean).join("  ·  ");
  document.title = `${next.source ? `${next.source} · ` : ""}Planning board`;
  for (const [id, label] of /** @type {const} */ ([["undo", next.undo], ["redo", next.redo]])) {
    enable(id, isIdle && label !== null);
    byId(id).title = label ? `${sentence(id)}: ${label}` : "";
  }
  for (const id of ["open-files", "improve", "add-call", "draw-closure", "what-if", "keep", "drop"]) enable(id, isIdle);
  for (const id of ["send", "next-list", "replan"]) enable(id, isIdle && plan && !plan.trial);
  enable("mend", isIdle && plan?.faults.length);
  byId("searching").hidden = isIdle;
  byId("search-text").textContent = `Searching${plan ? `: objective ${plan.figures[0][1].split(" (")[0]}` : " for a first plan"}`;
  byId("welcome").hidden = plan !== null || !isIdle;
  byId("go-on").hidden = !next.hasFiles;
  byId("work").hidden = plan === null;
  byId("unplanned").hidden = !(isIdle && next.hasUnplannedFiles);
  byId("trial").hidden = !plan?.trial;
  const changed = plan?.calls.filter((call) => call.isChanged).length;
  byId("trial-text").textContent = `What if: this ${plan?.trial?.cost}, and ${changed || "no"} ship${changed === 1 ? " gets" : "s get"} a new berth or time.`;
  if (plan) (workspace ??= new Workspace(plan)).update(plan, !isIdle);
  if (next.problems.length) toast(next.problems.map(sentence), true);
  else if (next.verdict && !isFirst) toast([next.verdict]);
  if (isFirst && !plan && isIdle && next.hasFiles) telling(showFiles)();
}

const replan = () => view?.plan && replanForm(view.plan, view.source, chooseFiles);

for (const name of ["undo", "redo", "improve", "mend", "stop"]) byId(name).onclick = telling(() => command(name));
for (const name of ["keep", "drop"]) byId(name).onclick = telling(() => command("end-trial", { keep: name === "keep" }));
for (const id of ["next-list", "replan"]) byId(id).onclick = replan;
byId("choose").onclick = chooseFiles;
for (const id of ["open-files", "go-on"]) byId(id).onclick = telling(showFiles);
byId("send").onclick = () => view?.plan && sendForm(view.plan);
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (dialog.open || !(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key)) return;
  event.preventDefault();
  byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
});
listenForFiles(() => {
  if (!view?.plan) return ["Make the plan", () => command("plan").then(() => dialog.close())];
  return view.hasUnplannedFiles ? ["Replan with these files", replan] : null;
});
follow(show);
