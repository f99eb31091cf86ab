// Small plots: a trade-off, heights and charge along a route, a driver's day, and a trip's time over the day.

import { svg } from "./dom.js";
import { edition } from "./live.js";
import { graph, solve } from "./server.js";
import { edit, trip } from "./trip.js";
import { amount, amounts, duration, length } from "./words.js";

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

// Of the heights and of the battery, where the route has them.
export function profilePlots({ positions, heights_meters, levels_kwh, charges = [] }) {
  let metres = 0;
  const points = positions.map(([lon, lat]) => new maplibregl.LngLat(lon, lat));
  const along = points.map((point, i) => {
    metres += i && point.distanceTo(points[i - 1]);
    return metres;
  });
  const plot = (title, unit, values, floor, jumps = []) => {
    const known = values.flatMap((value, i) => {
      const after = jumps.filter(({ level_index = 0 }) => level_index === i).map(({ leave_kwh }) => leave_kwh);
      return [value, ...after].filter(Number.isFinite).map((one) => [along[i], one]);
    });
    if (known.length < 2) return [];
    const extreme = (pick) => known.reduce((most, [, value]) => pick(most, value), floor ?? known[0][1]);
    const ends = [extreme(Math.min), extreme(Math.max)];
    const [x, y] = [scale(0, metres, LEFT, RIGHT), scale(...ends, BOTTOM, TOP)];
    const line = svg("polyline", { points: known.map(([at, value]) => `${x(at)},${y(value)}`).join(" ") });
    return frame(
      title,
      ["0", length(metres)],
      ends.map((value) => `${+value.toPrecision(3)} ${unit}`),
      line,
    );
  };
  return [plot("Charge", "kWh", levels_kwh ?? [], 0, charges), plot("Height", "m", heights_meters ?? [])].flat();
}

// A bar for the vehicle's day, on the scale of the whole fleet's, with a mark for each stop.
export function timeline(route, routes) {
  const at = (moment, seconds = 0) => (moment ? Date.parse(moment) / 1000 : seconds);
  const span = (one) => [at(one.depart_at), at(one.arrive_at, one.totals.time ?? one.cost)];
  const x = scale(Math.min(...routes.flatMap(span)), Math.max(...routes.flatMap(span)), 1, 363);
  const bar = (from, to, y, height, ...more) =>
    svg("rect", { x: x(from), y, width: Math.max(x(to) - x(from), 2), height, fill: route.colour }, ...more);
  const stops = route.visits.map(({ name, arrive_at, leave_at, totals }) =>
    bar(at(arrive_at, totals?.time), at(leave_at, totals?.time), 0, 12, svg("title", {}, name)),
  );
  return svg(
    "svg",
    { class: "timeline", viewBox: "0 0 366 12", "aria-hidden": true },
    bar(...span(route), 4, 4),
    stops,
  );
}

let day = {};

export async function dayPlot(query, signal) {
  const clock = query.arrive_by ? "arrive_by" : "depart_at";
  const timeOf = (slot) => new Date((slot * 864e5) / SLOTS).toISOString().slice(11, 16);
  const momentOf = (slot) => `${query[clock].slice(0, 10)}T${timeOf(slot)}`;
  const at = (slot) => ({ ...query, [clock]: momentOf(slot), steps: false, omit_paths: true });
  const key = JSON.stringify([at(0), edition]);
  if (day.key !== key) {
    const seconds = [];
    while (seconds.length < SLOTS && !signal.aborted)
      seconds.push((await solve(at(seconds.length), signal)).routes?.[0].totals.time);
    if (signal.aborted) return "";
    day = { key, seconds };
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
