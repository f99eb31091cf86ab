// First trips for any graph, each one click.

import { button, byId } from "./dom.js";
import { graph, setup } from "./server.js";
import { edit, freshTrip, trip } from "./trip.js";
import { plural } from "./words.js";

// Not the next one, which may be a holiday.
const FRIDAY = "2026-03-06T17:40";

function examples() {
  const { errands, restrictions = {} } = structuredClone(setup.example);
  const { category } = freshTrip();
  const stops = errands?.stops.map((stop) => ({ ...stop, minutes: 5 }));
  const hasClock = graph.costs[0].name === "time" && graph.costs[0].unit;
  return [
    errands && [restrictions.vehicle ? "Errands in a truck" : "Errands", { kind: "errands", stops, ...restrictions }],
    ["Directions", {}],
    errands &&
      hasClock && ["Errands on Friday evening", { kind: "errands", stops, clock: "depart_at", moment: FRIDAY }],
    ["Three different routes", { kind: "alternatives" }],
    ["What is in reach", { kind: "isochrone" }],
    category && [`Nearest ${plural(category)}`, { kind: "nearest" }],
    graph.costs.length > 1 && ["Trade-offs", { kind: "pareto" }],
  ].filter(Boolean);
}

export const exampleTrip = (index) => ({ ...freshTrip(), ...examples()[index][1] });

export function offerExamples() {
  const take = (index) => edit(trip, exampleTrip(index), true);
  byId("examples").append(...examples().map(([title], index) => button({ click: () => take(index) }, title)));
}
