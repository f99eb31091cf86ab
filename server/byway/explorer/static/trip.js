// The trip that the form and the map show. It keeps what the present kind has no use for, so that
// nothing is lost on changing back.

import { graph, setup } from "./server.js";
import { typedUnit } from "./words.js";

// The parts of the form that stand for each kind's own fields. The server says what else it takes.
const WITH_STOPS = "cost start end stops open_end";
export const PARTS = {
  route: "cost start end stops order",
  errands: `${WITH_STOPS} categories`,
  sequence: `${WITH_STOPS} categories order`,
  orienteering: `${WITH_STOPS} categories budget`,
  tour: `${WITH_STOPS} labels`,
  fleet: "cost start stops labels vehicles",
  alternatives: "cost start end k theta choice",
  pareto: "start end choice",
  multi_cost: "start end score",
  isochrone: "cost start stops budgets inbound",
  nearest: "cost start k category inbound choice",
  match: "trace",
  json: "json",
};

export const trip = {};

// Sets fields of the trip, or of one of its places, and tells the page. With `shows`, the map moves to the answer.
export function edit(target, fields, shows = false) {
  Object.assign(target, fields);
  trip.choice = 0;
  dispatchEvent(new CustomEvent("edit", { detail: shows }));
}

const takes = (feature) => Boolean(setup.features[trip.kind]?.includes(feature));
const hasCost = (wanted) => graph.costs.some(({ name, unit }) => name === wanted && unit);

// Parts that also depend on the graph, or on another part.
const CONDITIONS = {
  restrictions: () => trip.kind !== "json",
  // A trace was recorded before today's closures.
  closures: () => needs("restrictions") && !needs("trace"),
  live: () => Boolean(graph.live) && needs("closures"),
  clock: () => takes("depart_at") && hasCost("time"),
  moment: () => needs("clock") && Boolean(trip.clock),
  stays: () => takes("stays") && needs("moment"),
  leave_late: () => takes("leave_late") && needs("moment") && clockField() === "depart_at",
  end: () => PARTS[trip.kind].split(" ").includes("end") && !(trip.open_end && needs("open_end")),
  speed: () => needs("clock") && hasCost("distance"),
  transit: () => takes("transit") && Boolean(graph.feeds),
  battery: () => takes("battery") && needs("speed") && !graph.usual_kmh && !(trip.transit && needs("transit")),
  charge: () => needs("battery") && Boolean(trip.battery),
  alike_vehicles: () => needs("vehicles") && !trip.vehicles.length,
};

export const needs = (part) => CONDITIONS[part]?.() ?? (takes(part) || PARTS[trip.kind].split(" ").includes(part));

// Trips towards a place have an arrival, and those from it a departure.
export function clockField() {
  const arrives = needs("inbound") ? trip.inbound : needs("arrive_by") && trip.clock === "arrive_by";
  return arrives ? "arrive_by" : "depart_at";
}

export const usedStops = () => trip.stops.filter((stop) => needs(stop.point ? "stops" : "categories"));
export const usedPlaces = () =>
  [needs("start") && trip.start, ...usedStops(), needs("end") && trip.end].filter(Boolean);
export const roleOf = (place) => (place === trip.start ? "start" : place === trip.end ? "end" : "stop");

// The trip's own moment, or that time of day on the first Monday to Friday that the timetables cover.
export function momentWithTimetable() {
  const first = graph.feeds.map(({ first_date }) => first_date).sort()[0];
  const day = trip.moment.slice(0, 10);
  if (graph.feeds.some(({ first_date, last_date }) => first_date <= day && day <= last_date)) return trip.moment;
  const date = new Date(first);
  while (date.getUTCDay() % 6 === 0) date.setUTCDate(date.getUTCDate() + 1);
  return date.toISOString().slice(0, 10) + trip.moment.slice(10);
}

export function freshTrip() {
  const { start, end } = setup.example.errands ?? setup.example.route;
  const [south, west, north, east] = setup.bounds;
  const costs = graph.costs.map(({ name }) => name);
  const quarter = +(setup.example_cost / typedUnit(costs[0])[1] / 4).toPrecision(1) || 1;
  const categories = Object.keys(graph.categories);
  return {
    kind: "route",
    cost: costs[0],
    start: { point: start.point ?? { lat: south, lon: west } },
    end: { point: end.point ?? { lat: north, lon: east } },
    stops: [],
    budget: +(6 * quarter).toPrecision(2),
    budgets: [1, 2, 3].map((times) => +(times * quarter).toPrecision(2)),
    score: costs
      .slice(0, 2)
      .map((name) => `${/^[a-z_]\w*$/i.test(name) ? name : `\`${name}\``}^2`)
      .join(" + "),
    k: 3,
    theta: 50,
    category: ["pharmacy", "fuel"].find((name) => categories.includes(name)) ?? categories[0],
    open_end: false,
    inbound: false,
    trace: {},
    json: "",
    solver: "",
    clock: "",
    moment: new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 16),
    leave_late: false,
    is_live: true,
    avoid: [],
    vehicle: {},
    preferences: {},
    closed: [],
    areas: [],
    speed: "",
    transit: false,
    battery: "",
    charge: 80,
    vehicles: [],
    vehicle_count: 3,
    capacity: "",
    choice: 0,
    example: "",
  };
}
