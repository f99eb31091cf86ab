// The query that a trip stands for, and the other way round.

import { graph } from "./server.js";
import { clockField, freshTrip, needs, PARTS, trip, usedPlaces, usedStops } from "./trip.js";
import { typedUnit } from "./words.js";

// A walker's or a cyclist's own speed; a driver's top speed.
export const SPEED = graph.usual_kmh ? "kmh" : "max_kmh";
const CHARGERS = "charging_station" in graph.categories && { category: "charging_station" };

export const listOf = (points) => ({ lats: points.map(({ lat }) => lat), lons: points.map(({ lon }) => lon) });
export const pointsOf = ({ lats = [], lons = [] } = {}) => lats.map((lat, i) => ({ lat, lon: lons[i] }));

// Without what is empty, and in a fixed order.
function pruned(value) {
  if (Array.isArray(value)) return value.length ? value.map((item) => pruned(item) ?? {}) : undefined;
  if (typeof value !== "object" || value === null)
    return value === "" || value === false || value === null ? undefined : value;
  const entries = Object.keys(value)
    .sort()
    .map((key) => [key, pruned(value[key])])
    .filter(([, kept]) => kept !== undefined);
  return entries.length ? Object.fromEntries(entries) : undefined;
}

// A table of vehicles may name the depot, or one of the stops, as where a vehicle starts or ends.
function fleetFields(depot) {
  const rowCalled = (name) => usedPlaces().find((place) => place.name?.toLowerCase() === name.toLowerCase());
  const found = (place) => (place?.name && rowCalled(place.name) ? { point: rowCalled(place.name).point } : place);
  const alike = Array(Math.min(Math.floor(trip.vehicle_count), 1000)).fill({
    capacity: trip.capacity ? [trip.capacity] : [],
  });
  const vehicles = (trip.vehicles.length ? trip.vehicles.map(({ fields }) => fields) : alike).map((fields) => {
    const start = found(fields.start) ?? depot;
    return { ...fields, start, end: "end" in fields ? found(fields.end) : start };
  });
  const loads = vehicles[0]?.capacity?.length ? {} : { delivery: [], pickup: [] };
  return { vehicles, jobs: usedStops().map(({ job, point }) => ({ ...job, ...loads, place: { point } })) };
}

function fleetOf({ vehicles, jobs = [] }) {
  const [{ start, capacity = [] }] = vehicles;
  const same = (a, b) => JSON.stringify(pruned(a)) === JSON.stringify(pruned(b));
  const isAlike = capacity.length < 2 && vehicles.every((one) => same(one, { start, end: start, capacity }));
  const fieldsOf = ({ start: from, end, ...rest }) => ({
    ...rest,
    ...(!same(from, start) && { start: from }),
    ...(!same(end, from) && { end: end ?? null }),
  });
  return {
    start,
    stops: jobs.map(({ place, ...job }) => ({ point: place.point, job })),
    ...(isAlike
      ? { vehicle_count: vehicles.length, capacity: capacity[0] ?? "" }
      : { vehicles: vehicles.map((one) => ({ fields: fieldsOf(one) })) }),
  };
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
    fleet: () => fleetFields(start),
    match: () => trip.trace,
  }[trip.kind]();
}

export function toQuery() {
  if (trip.kind === "json") return JSON.parse(trip.json);
  const { avoid, vehicle, closed, areas } = trip;
  const settings = {
    cost: needs("cost") && trip.cost !== graph.costs[0].name && trip.cost,
    solver: trip.solver,
    restrictions: { avoid, vehicle, ...(needs("closures") && { closed_edge_names: closed, avoid_areas: areas }) },
    speed: needs("speed") && { [SPEED]: trip.speed },
    battery: needs("charge") && { vehicle: trip.battery, start_percent: trip.charge, chargers: CHARGERS },
    preferences: needs("preferences") && trip.preferences,
    [clockField()]: needs("moment") && trip.moment,
    leave_late: needs("leave_late") && trip.leave_late,
    ignore_live: Boolean(graph.live) && !(needs("live") && trip.is_live),
    [trip.kind === "isochrone" ? "omit_paths" : "steps"]: true,
  };
  return {
    [trip.kind]: pruned(kindFields()) ?? {},
    ...pruned(settings),
    ...(needs("transit") && trip.transit && { transit: {} }),
  };
}

function tripOf(query) {
  const kind = Object.keys(query).find((key) => Object.hasOwn(PARTS, key));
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
    speed: query.speed?.[SPEED],
    transit: "transit" in query,
    battery: query.battery?.vehicle,
    charge: query.battery?.start_percent,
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
    Object.assign(trip, freshTrip(), tripOf(query), query.fleet && fleetOf(query.fleet));
    trip.is_live = !(query.ignore_live && needs("live"));
    const points = [...usedPlaces().flatMap(({ point }) => point ?? []), ...trip.areas.flatMap(pointsOf)];
    const isWhole = JSON.stringify(pruned(toQuery())) === JSON.stringify(pruned(query));
    if (isWhole && points.every(isOnGlobe) && [trip.avoid, trip.closed].every(Array.isArray)) return;
  } catch {
    // The server will say what is wrong with it.
  }
  Object.assign(trip, freshTrip(), { kind: "json", json: text });
}

// The place of the trip that a field of its query stands for, such as tour.visit with the index 6.
export function placeAt(field = "", index = 0) {
  const [, part, number = index, rest] = field.match(/^\w+\.(\w+)(?:\[(\d+)\])?(.*)/) ?? [];
  if (trip.kind === "json") return undefined;
  if (["start", "place"].includes(part) || (part === "vehicles" && /start|end/.test(rest))) return trip.start;
  if (part === "end") return trip.end;
  if (part === "places") return usedPlaces()[number];
  return ["via", "stops", "visit", "stays", "jobs"].includes(part) ? usedStops()[number] : undefined;
}
