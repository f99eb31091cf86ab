// The trip that the form and the map show, and the query that it stands for. A trip keeps what the
// present kind has no use for, so that nothing is lost on changing back.

import { graph, setup } from "./server.js";
import { typedUnit } from "./words.js";

const ROUTED = "cost start end restrictions preferences clock";
const WITH_STOPS = `${ROUTED} stops open_end stays leave_late`;
const NEEDS = {
  route: `${ROUTED} stops arrive_by leave_late`,
  errands: `${WITH_STOPS} categories arrive_by`,
  sequence: `${WITH_STOPS} categories arrive_by`,
  orienteering: `${WITH_STOPS} categories budget`,
  tour: `${WITH_STOPS} arrive_by`,
  alternatives: `${ROUTED} k theta arrive_by leave_late`,
  pareto: "start end restrictions preferences clock",
  multi_cost: "start end restrictions preferences clock score",
  isochrone: "cost start stops restrictions preferences clock arrive_by budgets inbound",
  nearest: "cost start restrictions preferences clock arrive_by leave_late k category inbound",
  match: "restrictions trace",
  json: "json",
};

export const trip = {};

// Sets fields of the trip, or of one of its places, and tells the page. With `shows`, the map moves to the answer.
export function edit(target, fields, shows = false) {
  Object.assign(target, fields);
  dispatchEvent(new CustomEvent("edit", { detail: shows }));
}

export function needs(part) {
  if (part === "live") return Boolean(graph.live);
  if (part === "moment") return needs("clock") && Boolean(trip.clock);
  if (part === "clock" && !graph.costs.some(({ name, unit }) => name === "time" && unit)) return false;
  if (part === "stays" && !needs("moment")) return false;
  if (part === "leave_late" && !(needs("moment") && clockField() === "depart_at")) return false;
  if (part === "end" && trip.open_end && needs("open_end")) return false;
  return NEEDS[trip.kind].split(" ").includes(part);
}

// Trips towards a place have an arrival, and those from it a departure.
export function clockField() {
  const arrives = needs("inbound") ? trip.inbound : needs("arrive_by") && trip.clock === "arrive_by";
  return arrives ? "arrive_by" : "depart_at";
}

export const usedStops = () => trip.stops.filter((stop) => needs(stop.point ? "stops" : "categories"));
export const usedPlaces = () =>
  [needs("start") && trip.start, ...usedStops(), needs("end") && trip.end].filter(Boolean);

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
  };
}

export const listOf = (points) => ({ lats: points.map(({ lat }) => lat), lons: points.map(({ lon }) => lon) });
export const pointsOf = ({ lats = [], lons = [] } = {}) => lats.map((lat, i) => ({ lat, lon: lons[i] }));

// Without what is empty, and in a fixed order.
function pruned(value) {
  if (Array.isArray(value)) return value.length ? value.map((item) => pruned(item) ?? {}) : undefined;
  if (typeof value !== "object" || value === null) return value === "" || value === false ? undefined : value;
  const entries = Object.keys(value)
    .sort()
    .map((key) => [key, pruned(value[key])])
    .filter(([, kept]) => kept !== undefined);
  return entries.length ? Object.fromEntries(entries) : undefined;
}

function kindFields() {
  const stops = usedStops();
  const inCost = (typed) => +(typed * typedUnit(trip.cost)[1]).toPrecision(12);
  const stay = ({ minutes, earliest, latest, opening_hours }) =>
    needs("stays") && {
      duration_seconds: minutes ? minutes * 60 : "",
      windows: earliest || latest ? [{ earliest, latest }] : [],
      opening_hours: trip.kind === "tour" || !opening_hours ? opening_hours : [opening_hours],
    };
  const start = { point: trip.start.point };
  const ends = { start, end: needs("end") && { point: trip.end.point } };
  const listed = stops.map((stop) => ({
    category: stop.category,
    places: stop.point && listOf([stop.point]),
    ...stay(stop),
  }));
  const points = stops.map(({ point }) => point);
  const { k, inbound } = trip;
  return {
    route: () => ({ ...ends, via: points.map((point) => ({ point })) }),
    errands: () => ({ ...ends, stops: listed }),
    sequence: () => ({ ...ends, stops: listed }),
    orienteering: () => ({ ...ends, stops: listed, budget: inCost(trip.budget) }),
    tour: () => ({ ...ends, visit: listOf(points), stays: stops.map(stay).some(pruned) && stops.map(stay) }),
    alternatives: () => ({ ...ends, k, theta: trip.theta / 100 }),
    pareto: () => ends,
    multi_cost: () => ({ ...ends, score: trip.score }),
    isochrone: () => ({ places: listOf([start.point, ...points]), budgets: trip.budgets.map(inCost), inbound }),
    nearest: () => ({ place: start, stop: { category: trip.category }, k, inbound }),
    match: () => trip.trace,
  }[trip.kind]();
}

export function toQuery() {
  if (trip.kind === "json") return JSON.parse(trip.json);
  const { avoid, vehicle, closed, areas } = trip;
  const settings = {
    cost: needs("cost") && trip.cost !== graph.costs[0].name && trip.cost,
    solver: trip.solver,
    restrictions: { avoid, vehicle, closed_edge_names: closed, avoid_areas: areas },
    preferences: needs("preferences") && trip.preferences,
    [clockField()]: needs("moment") && trip.moment,
    leave_late: needs("leave_late") && trip.leave_late,
    ignore_live: !trip.is_live,
    [trip.kind === "isochrone" ? "omit_paths" : "steps"]: true,
  };
  return { [trip.kind]: pruned(kindFields()) ?? {}, ...pruned(settings) };
}

function tripOf(query) {
  const kind = Object.keys(query).find((key) => Object.hasOwn(NEEDS, key));
  const { restrictions = {}, [kind]: own } = query;
  const typed = (value) => +(value / typedUnit(query.cost ?? graph.costs[0].name)[1]).toPrecision(12);
  const stay = ({ duration_seconds, windows, opening_hours } = {}) => ({
    minutes: duration_seconds && duration_seconds / 60,
    ...windows?.[0],
    opening_hours: opening_hours?.toString(),
  });
  const [origin, ...others] = pointsOf(own.places);
  const stops = [
    ...(own.via ?? []),
    ...others.map((point) => ({ point })),
    ...pointsOf(own.visit).map((point, i) => ({ point, ...stay(own.stays?.[i]) })),
    ...(own.stops ?? []).map((stop) => ({ category: stop.category, point: pointsOf(stop.places)[0], ...stay(stop) })),
  ];
  return pruned({
    kind,
    stops,
    start: own.start ?? own.place ?? { point: origin },
    end: own.end,
    open_end: own.start && !own.end,
    budget: own.budget && typed(own.budget),
    budgets: own.budgets?.map(typed),
    theta: own.theta && +(own.theta * 100).toPrecision(12),
    category: own.stop?.category,
    trace: kind === "match" && own,
    score: own.score,
    k: own.k,
    inbound: own.inbound,
    cost: query.cost,
    solver: query.solver,
    clock: ["depart_at", "arrive_by"].find((name) => query[name]),
    moment: query.depart_at ?? query.arrive_by,
    leave_late: query.leave_late,
    preferences: query.preferences,
    avoid: restrictions.avoid,
    vehicle: restrictions.vehicle,
    closed: restrictions.closed_edge_names,
    areas: restrictions.avoid_areas,
  });
}

const isOnGlobe = (point) => [point.lat / 90, point.lon / 180].every((share) => Math.abs(share) <= 1);

// A query that the form cannot hold whole stays JSON.
export function adopt(text) {
  try {
    const query = JSON.parse(text);
    Object.assign(trip, freshTrip(), tripOf(query), { is_live: !query.ignore_live });
    const points = [...usedPlaces().flatMap(({ point }) => point ?? []), ...trip.areas.flatMap(pointsOf)];
    const isWhole = JSON.stringify(pruned(toQuery())) === JSON.stringify(pruned(query));
    if (isWhole && points.every(isOnGlobe) && [trip.avoid, trip.closed].every(Array.isArray)) return;
  } catch {
    // The server will say what is wrong with it.
  }
  Object.assign(trip, freshTrip(), { kind: "json", json: text });
}
