"use strict";
// Users' words reach the page only through textContent, so they stay text.
const data = JSON.parse(document.getElementById("data").textContent);
const [chart, overview, details] = ["chart", "overview", "details"].map((id) => document.getElementById(id));
const LONGEST_NAME = 24;
// A4 on its side, within the margins. The first chart shares its sheet with the figures.
const PAPER = { width: 1046, height: 690, firstHeight: 500 };
const shortened = (name) => [...name].slice(0, LONGEST_NAME).join("");
const textWidth = (text) => [...text].length * (/[\u2e80-\uffff]/.test(text) ? 11 : 7);
const berths = data.quays.filter((quay) => quay.isBerth);
const rowNames = [...berths.map((berth) => berth.name), ...data.strips.map(([name]) => name)];
const margin = { left: Math.max(70, ...rowNames.map((name) => textWidth(shortened(name)) + 12)), right: 130, top: 8, bottom: 26 };
const padding = 0.015 * Math.max(1, data.last - data.first);
const whole = [data.first - padding, data.last + padding];
const starts = data.vessels.map((vessel) => vessel[0]).sort((a, b) => a - b);
// A long plan opens on its first vessels, or those around now, at a size that can be read.
const moored = data.now === null ? 0 : starts.filter((start) => start < data.now).length;
const skipped = Math.max(0, Math.min(moored - 15, starts.length - 71));
const opening = skipped ? starts[skipped] : data.first;
let view = starts.length > 120 && starts[skipped + 70] > opening ? [opening, starts[skipped + 70]] : whole;
if (view !== whole) view[0] = opening - 0.015 * (view[1] - opening);
let chosen = -1;
// Every berth's row is high enough for its name.
const heightForBerths = () => (16 * (data.top - data.bottom)) / berths[0].sections[0][1];
chart.style.height = `${Math.max(540, 420 + 36 * data.strips.length + 120 * (data.labels.length > 0), berths.length ? heightForBerths() : 0)}px`;

function add(parent, tag, attributes, text) {
  const node = document.createElementNS(chart.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

let clips = 0;
function clipped(parent, area) {
  add(add(parent, "clipPath", { id: `clip-${++clips}` }), "rect", area);
  return add(parent, "g", { "clip-path": `url(#clip-${clips})` });
}

const roundStep = (least, power = 10 ** Math.floor(Math.log10(least))) => power * [1, 2, 5, 10].find((k) => k * power >= least);
const plotWidth = () => Math.max(100, chart.clientWidth - margin.left - margin.right);
const tickAt = (event, [from, to]) =>
  from + ((event.clientX - chart.getBoundingClientRect().left - margin.left) / plotWidth()) * (to - from);

function timeMarks() {
  const wanted = ((view[1] - view[0]) * 90) / plotWidth();
  const marks = [];
  if (!data.time.leads) {
    const unit = data.time.perUnit, step = unit * roundStep(wanted / unit);
    for (let k = Math.ceil(view[0] / step); k * step <= view[1]; k++) {
      marks.push([k * step, ((k * step) / unit + 0).toLocaleString("en")]);
    }
    return marks;
  }
  const step = [5, 15, 30, 60, 180, 360, 720].find((s) => s >= wanted) ?? 1440 * Math.ceil(wanted / 1440);
  data.time.leads.forEach(([since, lead], k) => {
    const from = k ? Math.max(since, view[0]) : view[0];
    const until = Math.min(view[1], data.time.leads[k + 1]?.[0] ?? Infinity);
    for (let wall = Math.ceil((from + lead) / step) * step; wall - lead < until; wall += step) {
      const [weekday, day, month, year, time] = new Date(wall * 60000).toUTCString().replace(",", "").split(" ");
      const date = step > 7 * 1440 ? `${day} ${month} ${year}` : `${weekday} ${day} ${month}`;
      marks.push([wall - lead, wall % 1440 ? time.slice(0, 5) : date]);
    }
  });
  return marks;
}

function drawRow(y, low, high, name) {
  add(chart, "rect", { x: margin.left, y: y(high), width: plotWidth(), height: y(low) - y(high), fill: "white", stroke: "#9aa4ad" });
  add(chart, "text", { x: margin.left - 5, y: y((low + high) / 2) + 4, "text-anchor": "end", "font-weight": "bold" }, shortened(name));
}

function drawStrips(x, y, box) {
  for (const [name, low, high] of data.strips) drawRow(y, low, high, name);
  for (const [level, height] of data.marks) add(chart, "text", { x: margin.left - 5, y: y(level) + 4, "text-anchor": "end" }, height);
  for (const shade of data.shades) {
    const [start, end, , , text, fill] = shade;
    if (end >= view[0] && start <= view[1]) add(chart, "rect", { ...box(shade), class: "shade", fill, stroke: fill, "data-text": text });
  }
  for (const label of data.labels) {
    if (label[1] >= view[0] && label[0] <= view[1]) drawName(chart, label[4], "", "", box(label));
  }
  const layer = clipped(chart, { x: margin.left, y: 0, width: plotWidth(), height: y(data.bottom) + 1 });
  for (const [name, all, floor, colour] of data.curves) {
    const shown = all.filter((_, k) => (all[k + 1]?.[0] ?? Infinity) >= view[0] && (all[k - 1]?.[0] ?? -Infinity) <= view[1]);
    if (!shown.length) continue;
    const points = shown.map(([ticks, level]) => `${x(ticks)},${y(level)}`).join(" ");
    add(layer, "polygon", { fill: colour, opacity: 0.2, points: `${x(shown[0][0])},${y(floor)} ${points} ${x(shown.at(-1)[0])},${y(floor)}` });
    add(layer, "polyline", { class: name, fill: "none", stroke: colour, points });
  }
  for (const [all, stroke, text] of data.lines) {
    if (all.at(-1)[0] < view[0] || all[0][0] > view[1]) continue;
    add(layer, "polyline", { class: "line", stroke, "data-text": text, points: all.map(([ticks, level]) => `${x(ticks)},${y(level)}`).join(" ") });
  }
}

function drawQuays(y) {
  let lastMark = Infinity;
  for (const { name, offset, sections, isBerth } of data.quays) {
    if (isBerth) {
      const [[from, to, label]] = sections;
      drawRow(y, from + offset, to + offset, name);
      const lines = y(from) - y(to) < 24 ? [label.replace("\n", ", ")] : label.split("\n");
      lines.forEach((line, k) =>
        add(chart, "text", { x: margin.left + plotWidth() + 6, y: y((from + to) / 2 + offset) + 10 + 12 * k - 6 * lines.length }, line));
      continue;
    }
    for (const [from, to, label] of sections) {
      const top = y(to + offset), bottom = y(from + offset);
      add(chart, "rect", { x: margin.left, y: top, width: plotWidth(), height: bottom - top, fill: "white", stroke: "#9aa4ad" });
      const step = roundStep(((to - from) * 50) / (bottom - top)), marks = [from];
      for (let k = Math.ceil(from / step + 0.5); sections.length === 1 && (k + 0.5) * step <= to; k++) marks.push(+(k * step).toFixed(4));
      for (const mark of [...marks, to]) {
        const at = y(mark + offset);
        if (lastMark - at < 11) continue;
        add(chart, "text", { x: margin.left - 5, y: (lastMark = at) + 4, "text-anchor": "end" }, mark);
      }
      if (bottom - top < 24) continue;
      label.split("\n").forEach((line, k) =>
        add(chart, "text", { x: margin.left + plotWidth() + 6, y: (top + bottom) / 2 + 12 * k - 2 }, line));
    }
    const middle = y((sections[0][0] + sections.at(-1)[1]) / 2 + offset);
    add(chart, "text", { transform: `translate(${margin.left - 56} ${middle}) rotate(-90)`, "text-anchor": "middle", "font-weight": "bold" }, name);
  }
}

function drawName(parent, name, cranes, lateness, { x, y, width, height }) {
  const advance = /[\u2e80-\uffff]/.test(name) ? 11 : 6.2, space = name.indexOf(" ");
  const fits = (lines, along, across) =>
    across >= 11 * lines.length && lines.every((line) => [...line].length * advance <= along - 2);
  const bare = space > 0 ? [[name], [name.slice(0, space), name.slice(space + 1)]] : [[name]];
  const short = cranes && `[${cranes.replace(/ ?cranes? ?/, "")}]`;
  const full = cranes ? [...bare.flatMap((way) => [[...way, cranes], [...way, short]]), [`${name} ${short}`]] : [];
  let lines, turned;
  const late = lateness ? (cranes ? full : bare).map((way) => [...way, lateness]) : [];
  for (const ways of [late, full, bare]) {
    if ((lines = ways.find((way) => fits(way, width, height)))) turned = false;
    else if ((turned = height > width)) lines = ways.find((way) => fits(way, height, width));
    if (lines) break;
  }
  const room = Math.floor((Math.max(width, height) - 2) / advance);
  if (!lines && (room < 4 || Math.min(width, height) < 10)) return;
  lines ??= [[...name].slice(0, room - 1).join("") + "…"];
  const transform = `translate(${x + width / 2} ${y + height / 2}) rotate(${turned ? -90 : 0})`;
  lines.forEach((line, k) =>
    add(parent, "text", { transform, dy: 10 + 12 * k - 6 * lines.length, "text-anchor": "middle" }, line));
}

function drawRevision(parent, x, y, box) {
  const { left, top } = margin, height = y(data.bottom) - top;
  const layer = clipped(parent, { x: left - 3, y: top - 3, width: plotWidth() + 6, height: height + 6 });
  for (const old of data.previous) {
    const [start, end, , high] = data.vessels[old[4]];
    if (Math.max(end, old[1]) < view[0] || Math.min(start, old[0]) > view[1]) continue;
    add(layer, "rect", { ...box(old), class: "previous" });
    add(layer, "line", { class: "move", x1: x(old[0]), y1: y(old[3]), x2: x(start), y2: y(high) });
    add(layer, "circle", { class: "move", cx: x(start), cy: y(high), r: 2.5 });
  }
  if (data.now !== null) add(layer, "line", { class: "now", x1: x(data.now), x2: x(data.now), y1: top, y2: top + height });
}

function draw() {
  chart.replaceChildren();
  const height = chart.clientHeight - margin.top - margin.bottom, width = plotWidth();
  const x = (ticks) => margin.left + ((ticks - view[0]) / (view[1] - view[0])) * width;
  const y = (position) => margin.top + ((data.top - position) / (data.top - data.bottom)) * height;
  const box = ([start, end, low, high]) => {
    const left = x(Math.max(start, view[0])), right = x(Math.min(end, view[1]));
    return { x: left, y: y(high), width: Math.max(0, right - left), height: y(low) - y(high) };
  };
  const area = { x: margin.left, y: margin.top, width, height };
  const hatch = add(chart, "pattern", { id: "hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" });
  add(hatch, "rect", { width: 2, height: 7, fill: "#999" });
  const held = add(chart, "pattern", { id: "held", width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(-45)" });
  add(held, "rect", { width: 5, height: 5, fill: "#ffffff99" });
  add(held, "rect", { width: 1.2, height: 5, fill: "#1f4e79" });
  const paused = add(chart, "pattern", { id: "paused", width: 5, height: 5, patternUnits: "userSpaceOnUse" });
  add(paused, "rect", { width: 5, height: 5, fill: "#ffffff99" });
  add(paused, "circle", { cx: 2.5, cy: 2.5, r: 0.9, fill: "#b00020" });
  add(chart, "rect", { ...area, fill: "#e4e7ea" });
  drawQuays(y);
  drawStrips(x, y, box);
  for (const [ticks, label] of timeMarks()) {
    add(chart, "line", { x1: x(ticks), x2: x(ticks), y1: margin.top, y2: margin.top + height + 4, stroke: "#d5dadf" });
    add(chart, "text", { x: x(ticks), y: margin.top + height + 17, "text-anchor": "middle" }, label);
  }
  const [boxes, lines, names, ranges] = [0, 1, 2, 3].map(() => add(chart, "g", {}));
  for (const closure of data.closures) {
    add(lines, "rect", { ...box(closure), class: "closure", fill: "url(#hatch)", stroke: "#888", "data-text": closure[4] });
  }
  let shown = 0;
  data.vessels.forEach((vessel, i) => {
    const [start, end, low, high, arrival, fill, name] = vessel;
    if (end < view[0] || Math.min(arrival, start) > view[1]) return;
    const shape = box(vessel);
    shown++;
    add(boxes, "rect", { ...shape, fill, class: i === chosen ? "vessel chosen" : "vessel", "data-call": i });
    const ready = data.holds[i] ?? end;
    if (ready < end) add(boxes, "rect", { ...box([ready, end, low, high]), class: "hold", fill: "url(#held)" });
    const [due, lateness] = data.late[i] ?? [];
    if (lateness) add(boxes, "rect", { ...box([due, end, high - 0.1 * (high - low), high]), class: "late" });
    drawName(add(names, "g", { class: "name", stroke: fill }), name, data.cranes[i], lateness, box([start, ready, low, high]));
    // Only the vessel that is pointed at shows its ranges, since all at once would hide the plan.
    for (const k of data.ranges.length ? [0, 2] : []) {
      const level = low + (k ? 0.3 : 0.7) * (high - low), range = box([...data.ranges[i].slice(k, k + 2), level, level]);
      add(ranges, "path", { class: "range", "data-of": i, d: `M${range.x},${range.y - 5}v10v-5h${range.width}v-5v10` });
    }
    if (arrival >= start || start < view[0]) return;
    const level = y(low + 0.12 * (high - low)), from = x(Math.max(arrival, view[0]));
    add(lines, "line", { class: "waiting", x1: from, x2: x(Math.min(start, view[1])), y1: level, y2: level });
    if (arrival >= view[0]) add(lines, "circle", { class: "waiting", cx: from, cy: level, r: 1.8 });
  });
  for (const pause of data.pauses) {
    if (pause[1] >= view[0] && pause[0] <= view[1]) add(boxes, "rect", { ...box(pause), class: "pause", fill: "url(#paused)" });
  }
  drawRevision(lines, x, y, box);
  chart.classList.toggle("crowded", shown > 400);

  overview.replaceChildren();
  const along = (ticks) => ((ticks - whole[0]) / (whole[1] - whole[0])) * width;
  add(overview, "rect", { x: margin.left, y: 6, width, height: 12, rx: 3, fill: "#e4e7ea" });
  add(overview, "rect", { x: margin.left + along(view[0]), y: 6, width: Math.max(3, along(view[1]) - along(view[0])), height: 12, rx: 3, fill: "#7c93a6" });
}

function show(from, span) {
  span = Math.min(span, whole[1] - whole[0]);
  from = Math.max(whole[0], Math.min(from, whole[1] - span));
  view = [from, from + span];
  draw();
}

function zoom(factor, centre = (view[0] + view[1]) / 2) {
  const span = view[1] - view[0];
  if (factor > 1 || span > (data.time.leads ? 60 : 4)) show(centre - (centre - view[0]) * factor, span * factor);
}

function describe(target) {
  if (target.dataset.call === undefined) return target.dataset.text;
  const entries = (table, prefix) => [...document.querySelectorAll(`#${table} th`)].map((th, k) =>
    [th.textContent, document.getElementById(`${prefix}-${target.dataset.call}`).cells[k].textContent]);
  const row = Object.fromEntries([...entries("plan", "call"), ...entries("risk", "risk")]);
  const told = (heading) => row[heading] && `${heading} ${row[heading]}`;
  const place = [row.Quay, row.From && `${row.From} to ${row.To}`].filter(Boolean).join(" ");
  const lines = [row.Vessel, row.Kind, place, ...["Bollards", "Off preferred", "Cranes", "Arrives", "Moors", "Leaves"].map(told)];
  const risks = ["Likely moors", "Likely leaves", "Late risk", "Tide risk", "Delayed by", "Arrive by"].map(told);
  return [...lines, told("Waits") || "No waiting", told("Held"), told("Demurrage"), ...risks, row["Since the last plan"]].filter(Boolean).join("\n");
}

let grabbed = null;
chart.addEventListener("pointerdown", (event) => (grabbed = tickAt(event, view)));
addEventListener("pointerup", () => (grabbed = null));
chart.addEventListener("pointerleave", () => (details.hidden = true));
chart.addEventListener("pointermove", (event) => {
  const text = grabbed === null && describe(event.target);
  details.hidden = !text;
  for (const range of chart.querySelectorAll(".range")) range.classList.toggle("shown", range.dataset.of === event.target.dataset.call);
  if (grabbed !== null) show(view[0] + grabbed - tickAt(event, view), view[1] - view[0]);
  if (!text) return;
  details.textContent = text;
  details.style.left = `${Math.min(event.clientX + 14, innerWidth - details.offsetWidth - 20)}px`;
  const below = data.ranges.length && event.target.dataset.call ? event.target.getBoundingClientRect().bottom + 4 : event.clientY + 14;
  details.style.top = `${Math.min(below, innerHeight - details.offsetHeight - 8)}px`;
});
chart.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 0.8 : 1.25, tickAt(event, view));
}, { passive: false });
for (const type of ["pointerdown", "pointermove"]) {
  overview.addEventListener(type, (event) => {
    if (event.buttons) show(tickAt(event, whole) - (view[1] - view[0]) / 2, view[1] - view[0]);
  });
}
document.getElementById("zoom-in").onclick = () => zoom(0.5);
document.getElementById("zoom-out").onclick = () => zoom(2);
document.getElementById("show-all").onclick = () => show(whole[0], Infinity);
document.querySelector("#plan tbody").onclick = (event) => {
  chosen = Number(event.target.closest("tr").id.slice("call-".length));
  const [start, end] = data.vessels[chosen];
  show(start - 5 * (end - start), 11 * (end - start));
  chart.scrollIntoView({ block: "center" });
};
addEventListener("resize", draw);

// Paper cannot zoom, so it gets the whole plan, and then a long one again in parts.
const sheets = document.getElementById("sheets");
addEventListener("beforeprint", () => {
  const [seen, style] = [view, chart.style.cssText];
  const least = berths.length ? heightForBerths() : 0;
  sheets.replaceChildren(...[whole, ...data.sheets].map((period, k) => {
    const height = Math.max(least, k ? PAPER.height : PAPER.firstHeight);
    Object.assign(chart.style, { display: "block", width: `${PAPER.width}px`, height: `${height}px` });
    view = period;
    draw();
    const copy = chart.cloneNode(true);
    for (const name of ["id", "style"]) copy.removeAttribute(name);
    copy.setAttribute("viewBox", `0 0 ${PAPER.width} ${height}`);
    return copy;
  }));
  [view, chart.style.cssText] = [seen, style];
});
addEventListener("afterprint", () => {
  sheets.replaceChildren();
  draw();
});

const keys = [...data.kinds.slice(0, 8), ["waiting", "linear-gradient(transparent 40%, #c0392b 40% 60%, transparent 60%)"]];
if (data.closures.length) keys.push(["closed", "repeating-linear-gradient(135deg, #999 0 2px, white 2px 5px)"]);
if (data.holdLabel) keys.push([data.holdLabel, "repeating-linear-gradient(45deg, #1f4e79 0 1px, white 1px 4px)"]);
if (data.pauses.length) keys.push(["work stopped", "radial-gradient(#b00020 25%, white 35%) 0 0 / 5px 5px"]);
for (const [name, colour] of data.lineKeys) keys.push([name, `linear-gradient(transparent 40%, ${colour} 40% 60%, transparent 60%)`]);
if (Object.keys(data.late).length) keys.push(["after its due time", "linear-gradient(#b00020 40%, transparent 40%)"]);
if (data.previous.length) keys.push(["previous berth", "repeating-linear-gradient(90deg, #5b2a9d 0 4px, white 4px 6px) center / 100% 2px no-repeat"]);
if (data.ranges.length) keys.push(["80% ranges of mooring and leaving (point at a vessel)", "linear-gradient(transparent 40%, #1d2730 40% 60%, transparent 60%)"]);
if (data.now !== null) keys.push(["now", "linear-gradient(#0b6e4f, #0b6e4f) center / 2px 100% no-repeat"]);
for (const [name, background] of keys) {
  const swatch = document.createElement("i");
  swatch.style.background = background;
  document.getElementById("legend").append(swatch, name);
}
draw();
