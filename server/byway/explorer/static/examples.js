// Things to try on any graph, each one click. An example keeps the user's places, and when it is left,
// all that it set is as it was before.

import { button, byId } from "./dom.js";
import { graph, setup } from "./server.js";
import { edit, freshTrip, momentWithTimetable, trip } from "./trip.js";
import { plural } from "./words.js";

// Not the next one, which may be a holiday.
const FRIDAY = "2026-03-06T17:40";
const WALKING_KMH = 5;
// Too little for a small car, which then has to charge on the way.
const PERCENT_PER_KM = 0.2;

let before = {};

// By their titles: the settings of each, and the categories at which it stops.
function examples() {
  const { errands, restrictions = {} } = structuredClone(setup.example);
  const { category } = freshTrip();
  const stops = errands?.stops.map((stop) => ({ ...stop, minutes: 5 }));
  const hasClock = graph.costs[0].name === "time" && graph.costs[0].unit;
  const evening = { clock: "depart_at", moment: FRIDAY };
  const speed = graph.usual_kmh ? "" : WALKING_KMH;
  const [from, to] = [trip.start, trip.end].map(({ point }) => maplibregl.LngLat.convert(point));
  const charge = Math.min(100, +((from.distanceTo(to) / 1000) * PERCENT_PER_KM).toPrecision(1));
  const all = [
    errands && [restrictions.vehicle ? "Errands in a truck" : "Errands", { kind: "errands", ...restrictions }, stops],
    errands && hasClock && ["Errands on Friday evening", { kind: "errands", ...evening }, stops],
    ["Three different routes", { kind: "alternatives" }],
    ["What is in reach", { kind: "isochrone" }],
    category && [`Nearest ${plural(category)}`, { kind: "nearest" }],
    graph.costs.length > 1 && ["Trade-offs", { kind: "pareto" }],
    graph.feeds && ["By public transport", { kind: "route", transit: true, speed, ...evening }],
    graph.categories.charging_station &&
      hasClock &&
      !graph.usual_kmh && ["Electric, and nearly empty", { kind: "route", battery: setup.batteries[0], charge }],
  ];
  return new Map(all.filter(Boolean).map(([title, settings, own = []]) => [title, { settings, stops: own }]));
}

// It does not tell the page.
export function leaveExample() {
  const { settings = {}, stops = [] } = examples().get(trip.example) ?? {};
  const isOwn = ({ category }) => !stops.some((stop) => stop.category === category);
  // After a reload, what was before is no longer known.
  for (const key of Object.keys(settings)) trip[key] = before[key] ?? freshTrip()[key];
  Object.assign(trip, { example: "", stops: trip.stops.filter(isOwn) });
  before = {};
}

function toggle(title) {
  const isOn = trip.example === title;
  leaveExample();
  if (isOn) return edit(trip, {}, true);
  const { settings, stops } = examples().get(title);
  before = { ...trip };
  Object.assign(trip, settings, { example: title, solver: "", stops: [...trip.stops, ...stops] });
  edit(trip, trip.transit ? { moment: momentWithTimetable() } : {}, true);
}

export function offerExamples() {
  Object.assign(trip, freshTrip());
  byId("examples").append(...[...examples().keys()].map((title) => button({ click: () => toggle(title) }, title)));
  byId("leave-example").addEventListener("click", () => toggle(trip.example));
}

export function showExample() {
  for (const one of byId("examples").querySelectorAll("button")) one.ariaPressed = one.textContent === trip.example;
  byId("example").hidden = !trip.example;
}
