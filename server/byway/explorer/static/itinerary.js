// One route in words: its legs, their steps, and what happens at each stop.

import { button, html } from "./dom.js";
import { decodePolyline, draw, feature, moveTo } from "./map.js";
import { graph } from "./server.js";
import { amount, amounts, capital, duration, listed, plain, timeOfDay } from "./words.js";

// Clockwise, 45 degrees apart.
const TURNS = ["slight right", "right", "sharp right", "uturn", "sharp left", "left", "slight left"];
const SIGNS = { arrive: "●", roundabout: "↺", charge: "⚡", ride: "▣" };

const turned = (modifier) => ({ rotate: `${45 * (1 + TURNS.indexOf(modifier))}deg` });

function lanesOf({ lanes }) {
  if (!lanes) return "";
  const good = lanes.flatMap(({ valid }, i) => (valid ? i + 1 : []));
  const lane = ({ indications = ["straight"], valid }) =>
    html(
      "span",
      { class: valid ? "valid" : "" },
      indications.map((way) => html("span", { style: turned(way) }, "↑")),
    );
  const title = `Use lane ${good.join(" or ")} of ${lanes.length}`;
  return html("span", { class: "lanes", role: "img", "aria-label": title, title }, lanes.map(lane));
}

function stepRow(step) {
  const positions = decodePolyline(step.geometry);
  const light = () => draw("step", [feature("LineString", positions)]);
  const dim = () => draw("step", []);
  const sign = step.maneuver === "roundabout" && step.keeps_left ? "↻" : SIGNS[step.maneuver];
  const style = sign ? {} : turned(step.modifier);
  const arrow = html("span", { class: "arrow", "aria-hidden": true, style }, sign ?? "↑");
  const { name } = graph.costs.find(({ unit }) => unit === "m") ?? graph.costs[0];
  const click = () => moveTo(positions, true);
  const events = { pointerenter: light, focus: light, pointerleave: dim, blur: dim, click };
  const length = step.totals?.[name] && html("small", {}, amount(name, step.totals[name]));
  return html(
    "li",
    {},
    button({ class: "step", ...events }, arrow, html("span", {}, step.instruction, lanesOf(step)), length),
  );
}

function timesAt(visit, today) {
  if (!visit?.arrive_at) return "";
  return listed(
    `arrive ${timeOfDay(visit.arrive_at, today)}`,
    visit.wait_seconds > 0.5 && `wait ${duration(visit.wait_seconds)}`,
    visit.leave_at !== visit.arrive_at && `leave ${timeOfDay(visit.leave_at, today)}`,
    visit.hours_unknown && "its hours could not be read",
  );
}

function rideLine(ride, today) {
  const stop = (name, platform) => name + (platform ? `, platform ${platform}` : "");
  const delay =
    Math.abs(ride.delay_seconds) >= 30
      ? ` (${ride.delay_seconds > 0 ? "+" : ""}${Math.round(ride.delay_seconds / 60)} min)`
      : "";
  const on = `${timeOfDay(ride.depart_at, today)}${delay} ${stop(ride.from_name, ride.from_platform)}`;
  const off = `${timeOfDay(ride.arrive_at, today)} ${stop(ride.to_name, ride.to_platform)}`;
  return `${capital(plain(ride.mode))} ${ride.line} towards ${ride.headsign}: ${on} → ${off}`;
}

export function itinerary(route, endName) {
  const legs = (route.legs ?? []).map(({ totals, steps = [] }, index) => {
    const visit = route.visits[index];
    const own = (list = []) => list.filter(({ leg = 0 }) => leg === index);
    const lines = [
      listed(visit?.category && capital(plain(visit.category)), amounts(totals)),
      ...own(route.rides).map((ride) => rideLine(ride, route.depart_at)),
      ...own(route.charges).map(
        ({ at, seconds = 0 }) => `charge for ${duration(seconds)} at ${at.place_name ?? "a charger"}`,
      ),
      ...own(route.waits).map(
        ({ seconds, begin_at }) => `wait ${duration(seconds)} on the way, at ${timeOfDay(begin_at, route.depart_at)}`,
      ),
      timesAt(visit, route.depart_at),
      visit?.hours && `open ${visit.hours}`,
    ];
    const pin = html("span", { class: `pin ${visit ? "" : "end"}`, "aria-hidden": true }, visit?.number ?? "B");
    const details = lines.map((line) => line && html("small", {}, line));
    const summary = html("summary", {}, pin, html("span", {}, html("b", {}, visit?.name ?? endName), details));
    const opened = route.legs.length === 1 && { open: "" };
    return html("details", { class: "leg", ...opened }, summary, html("ol", {}, steps.map(stepRow)));
  });
  return html("div", {}, legs);
}
