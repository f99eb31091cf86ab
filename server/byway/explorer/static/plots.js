// Two small plots: the trade-off between two costs, and a trip's time over the day.

import { svg } from "./dom.js";
import { graph, solve } from "./server.js";
import { edit, trip } from "./trip.js";
import { amount, amounts, duration } from "./words.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [66, 356, 20, 92];
const SLOTS = 48;

const scale = (low, high, from, to) => (value) =>
  from + (to - from) * (high > low ? (value - low) / (high - low) : 0.5);
const text = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);

const frame = (title, [left, right], [bottom, top], marks) =>
  svg(
    "svg",
    { viewBox: "0 0 366 112", role: "img", "aria-label": title },
    text(LEFT, 10, "start", title),
    svg("path", { d: `M${LEFT - 6} ${TOP - 6}V${BOTTOM + 4}H${RIGHT + 6}` }),
    text(LEFT - 6, 109, "start", left),
    text(RIGHT + 6, 109, "end", right),
    text(LEFT - 10, BOTTOM + 2, "end", bottom),
    text(LEFT - 10, TOP + 4, "end", top),
    marks,
  );

export function tradeOffPlot(routes, choose) {
  const axis = (cost, from, to) => {
    const values = routes.map(({ totals }) => totals[cost]);
    const ends = [Math.min(...values), Math.max(...values)];
    return { at: values.map(scale(...ends, from, to)), ends: ends.map((value) => amount(cost, value)) };
  };
  const [across, up = across] = graph.costs.map(({ name }) => name);
  const [x, y] = [axis(across, LEFT, RIGHT), axis(up, BOTTOM - 3, TOP)];
  const dots = routes.map(({ totals, colour }, i) => {
    const attributes = { cx: x.at[i], cy: y.at[i], r: 5, fill: colour, pointerover: () => choose(i) };
    return svg("circle", attributes, svg("title", {}, amounts(totals)));
  });
  return frame(`${up} against ${across}`, x.ends, y.ends, dots);
}

let day = {};

export async function dayPlot(query, signal) {
  const clock = query.arrive_by ? "arrive_by" : "depart_at";
  const timeOf = (slot) => new Date((slot * 864e5) / SLOTS).toISOString().slice(11, 16);
  const momentOf = (slot) => `${query[clock].slice(0, 10)}T${timeOf(slot)}`;
  const at = (slot) => ({ ...query, [clock]: momentOf(slot), steps: false, omit_paths: true });
  if (day.key !== JSON.stringify(at(0))) {
    const seconds = [];
    while (seconds.length < SLOTS && !signal.aborted)
      seconds.push((await solve(at(seconds.length), signal)).routes?.[0].totals.time);
    if (signal.aborted) return "";
    day = { key: JSON.stringify(at(0)), seconds };
  }
  // A wait for the morning would flatten all else.
  const known = day.seconds.filter(Boolean);
  if (!known.length) return "";
  if (known.length === SLOTS && Math.max(...known) - Math.min(...known) < 1)
    return "It takes as long at any time of that day.";
  const most = Math.min(Math.max(...known), 3 * Math.min(...known));
  const [x, y] = [scale(0, SLOTS, LEFT, RIGHT), scale(0, most, BOTTOM + 4, TOP)];
  const now = day.seconds.findLastIndex((_, slot) => momentOf(slot) <= query[clock]);
  const bars = day.seconds.map((seconds, slot) => {
    const click = () => edit(trip, { moment: momentOf(slot) });
    const top = y(Math.min(seconds, most));
    const box = { x: x(slot), y: top, width: x(1) - x(0) - 1, height: BOTTOM + 4 - top };
    const kind = slot === now ? "chosen" : seconds > most ? "beyond" : "";
    const title = svg("title", {}, `${timeOf(slot)}: ${duration(seconds)}`);
    return seconds && svg("rect", { ...box, class: kind, click }, title);
  });
  const noon = text(x(SLOTS / 2), 109, "middle", "12:00");
  return frame("The trip's time over the day", ["00:00", "24:00"], ["0", duration(most)], [...bars, noon]);
}
