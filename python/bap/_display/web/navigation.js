// Moving about in a chart by mouse or touch, and the details of what is pointed at.
import { byId } from "./svg.js";

/**
 * A pointer whose first event has had its default prevented is someone else's.
 * @param {import("./chart.js").Chart} chart @param {(index: number) => string} describe
 */
export function navigate(chart, describe) {
  const { svg, overview } = chart, details = byId("details");
  const span = () => chart.view[1] - chart.view[0];
  /**
   * The time that each pointer has taken hold of, and where it is now.
   * @type {Map<number, {ticks: number, clientX: number}>}
   */
  const holds = new Map();

  /** @param {PointerEvent} event */
  function tell(event) {
    const target = /** @type {SVGElement} */ (event.target), { call, text: own } = target.dataset;
    const text = call === undefined ? own : describe(Number(call));
    details.hidden = !text;
    for (const range of svg.querySelectorAll(".range")) range.classList.toggle("shown", range.getAttribute("data-of") === (call ?? String(chart.chosen)));
    if (!text) return;
    details.textContent = text;
    details.style.left = `${Math.max(4, Math.min(event.clientX + 14, innerWidth - details.offsetWidth - 20))}px`;
    const below = chart.data.ranges.length && call ? target.getBoundingClientRect().bottom + 4 : event.clientY + 14;
    details.style.top = `${Math.min(below, innerHeight - details.offsetHeight - 8)}px`;
  }

  svg.addEventListener("pointerdown", (event) => {
    details.hidden = true;
    if (event.defaultPrevented || event.button) return;
    holds.set(event.pointerId, { ticks: chart.tickAt(event), clientX: event.clientX });
    if (event.pointerType === "touch") tell(event);
  });
  svg.addEventListener("pointermove", (event) => {
    const hold = holds.get(event.pointerId);
    if (!hold) return event.buttons ? undefined : tell(event);
    if (Math.abs(hold.clientX - event.clientX) < 2) return;
    svg.setPointerCapture(event.pointerId); // what it began on is about to be drawn anew
    details.hidden = true;
    hold.clientX = event.clientX;
    const [one, other] = holds.values();
    const pinched = other && ((other.ticks - one.ticks) / (other.clientX - one.clientX)) * chart.area.width;
    const wanted = pinched > 0 && Number.isFinite(pinched) ? Math.max(4, pinched) : span();
    chart.show(one.ticks - chart.tickAt(one, [0, wanted]), wanted);
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) addEventListener(type, (event) => holds.delete(event.pointerId));
  svg.addEventListener("pointerleave", (event) => (details.hidden ||= event.pointerType !== "touch"));
  addEventListener("scroll", () => (details.hidden = true));
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) chart.show(chart.view[0] + (event.deltaX / chart.area.width) * span(), span());
    else chart.zoom(1.25 ** Math.max(-1, Math.min(1, event.deltaMode ? event.deltaY : event.deltaY / 100)), chart.tickAt(event));
  }, { passive: false });
  for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
    overview.addEventListener(type, (event) => {
      if (!event.buttons) return;
      overview.setPointerCapture(event.pointerId);
      chart.show(chart.tickAt(event, chart.data.shown) - span() / 2, span());
    });
  }
  byId("zoom-in").onclick = () => chart.zoom(0.5);
  byId("zoom-out").onclick = () => chart.zoom(2);
  byId("show-all").onclick = () => chart.show(chart.whole[0], chart.whole[1] - chart.whole[0]);
  new ResizeObserver(() => svg.clientWidth && chart.draw()).observe(svg);
}
