// One route in words: its legs, their steps, and what happens at each stop.

import { button, html } from "./dom.js";
import { decodePolyline, draw, feature, moveTo } from "./map.js";
import { graph } from "./server.js";
import { amount, amounts, capital, duration, listed, plain, timeOfDay } from "./words.js";

const DEGREES = {
  "slight right": 45,
  right: 90,
  "sharp right": 135,
  uturn: 180,
  "sharp left": -135,
  left: -90,
  "slight left": -45,
};
const SIGNS = { arrive: "●", roundabout: "↺" };

function stepRow(step) {
  const positions = decodePolyline(step.geometry);
  const light = () => draw("step", [feature("LineString", positions)]);
  const dim = () => draw("step", []);
  const sign = SIGNS[step.maneuver];
  const arrow = html(
    "span",
    { class: "arrow", "aria-hidden": true, style: { rotate: `${(!sign && DEGREES[step.modifier]) || 0}deg` } },
    sign ?? "↑",
  );
  const { name } = graph.costs.find(({ unit }) => unit === "m") ?? graph.costs[0];
  const events = {
    pointerenter: light,
    focus: light,
    pointerleave: dim,
    blur: dim,
    click: () => moveTo(positions, true),
  };
  const length = step.totals?.[name] && html("small", {}, amount(name, step.totals[name]));
  return html("li", {}, button({ class: "step", ...events }, arrow, html("span", {}, step.instruction), length));
}

function timesAt(visit, today) {
  if (!visit?.arrive_at) return "";
  return listed(
    `arrive ${timeOfDay(visit.arrive_at, today)}`,
    visit.wait_seconds && `wait ${duration(visit.wait_seconds)}`,
    visit.leave_at !== visit.arrive_at && `leave ${timeOfDay(visit.leave_at, today)}`,
    visit.hours_unknown && "its hours could not be read",
  );
}

export function itinerary(route, visits, endName) {
  const legs = (route.legs ?? []).map(({ totals, steps = [] }, index) => {
    const visit = visits[index];
    const waits = (route.waits ?? []).filter(({ leg = 0 }) => leg === index);
    const lines = [
      listed(visit?.category && capital(plain(visit.category)), amounts(totals)),
      ...waits.map(
        ({ seconds, begin_at }) => `wait ${duration(seconds)} on the way, at ${timeOfDay(begin_at, route.depart_at)}`,
      ),
      timesAt(visit, route.depart_at),
      visit?.hours && `open ${visit.hours}`,
    ];
    const summary = html(
      "summary",
      {},
      html("span", { class: `pin ${visit ? "" : "end"}`, "aria-hidden": true }, visit ? String(visit.number) : "B"),
      html("span", {}, html("b", {}, visit?.name ?? endName), ...lines.map((line) => line && html("small", {}, line))),
    );
    const opened = route.legs.length === 1 && { open: "" };
    return html("details", { class: "leg", ...opened }, summary, html("ol", {}, ...steps.map(stepRow)));
  });
  return html("div", {}, ...legs);
}
