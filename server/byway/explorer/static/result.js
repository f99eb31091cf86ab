// Shows an answer, in the panel and on the map. Choosing a route or a step in one chooses it in the other.

import { fewThatDiffer, mainRoad } from "./choices.js";
import { button, byId, html } from "./dom.js";
import { itinerary } from "./itinerary.js";
import { decodePolyline, draw, feature, map, positionOf, positionsOf } from "./map.js";
import { notify } from "./notices.js";
import { showVisits } from "./pins.js";
import { markRows, nameOf, titleOf } from "./places.js";
import { profilePlots, timeline, tradeOffPlot } from "./plots.js";
import { pointsOf } from "./query.js";
import { graph, openingHours } from "./server.js";
import { needs, trip, usedStops } from "./trip.js";
import { longSnaps, snapWarning, verdict } from "./verdict.js";
import { amount, amounts, capital, figure, listed, plain, timeOfDay } from "./words.js";

const COLOURS = ["#1a62d6", "#b3348c", "#0b7d6b", "#b35c00", "#6f42c1", "#5c6b0e"];
const MAX_NAMED = 5;
const MAX_WITH_HOURS = 100;

const ramp = (index, count, from, to) => `hsl(${from + ((to - from) * index) / Math.max(1, count - 1)}, 70%, 38%)`;

// The answer's routes, each with its line, its colour and its stops in words.
export async function describeRoutes(query, { routes = [] }) {
  const ids = routes.flatMap(({ visits = [] }) => visits.flatMap(({ place_id }) => place_id ?? []));
  const tagged = ids.length && needs("moment") ? await openingHours(ids.slice(0, MAX_WITH_HOURS)) : {};
  const stops = usedStops();
  const all = routes.map((route) => ({ ...route, positions: decodePolyline(route.geometry) }));
  const kept = query.pareto && !query.transit ? fewThatDiffer(all) : all;
  return kept.map((route, index) => {
    const colour = COLOURS[index] ?? ramp(index * 137.5, 361, 0, 360);
    const visits = (route.visits ?? []).map((visit, i) => {
      const { category, ...stop } = visit.is_reload
        ? { name: "Reload", point: visit.point }
        : (query.nearest?.stop ?? stops[visit.stop ?? 0] ?? {});
      const name = visit.place_name || (category ? capital(plain(category)) : stop.point ? nameOf(stop) : "A stop");
      const number = 1 + (query.nearest ? index : i);
      const hours = tagged[visit.place_id] ?? stop.opening_hours;
      // A customer stays where it was put, however far the road is.
      const own = { point: stop.point ?? visit.point, cells: stop.cells };
      return { ...visit, ...own, name, number, colour, hours, category: visit.place_name && category };
    });
    const via = (query.pareto || query.alternatives) && kept.length > 1 && mainRoad(route, kept);
    const { name, fields = {} } = trip.vehicles[route.vehicle ?? 0] ?? {};
    const title = query.fleet ? name || `Vehicle ${(route.vehicle ?? 0) + 1}` : via ? `Via ${via}` : undefined;
    const ends = query.fleet && {
      hasOwnStart: Boolean(fields.start),
      hasOwnEnd: "end" in fields || Boolean(fields.start),
    };
    return { ...route, ...ends, colour, visits, title };
  });
}

export const reachFeatures = (query, { isochrone }) =>
  (isochrone?.areas ?? []).map((area, i, { length }) => {
    const budget = query.isochrone.budgets[i];
    return feature("MultiPolygon", JSON.parse(area).coordinates, { budget, colour: ramp(i, length, 150, 260) });
  });

const card = (colour, title) => html("li", { style: { borderColor: colour } }, title);

function routeCard(query, route, routes, click) {
  const { colour, totals, cost, depart_at, arrive_at, visits, title, rides = [], end_kwh } = route;
  const details = listed(
    title,
    rides.map(({ mode, line }) => `${plain(mode)} ${line}`).join(" → "),
    rides.length && totals.distance && "the distance is on foot",
    end_kwh !== undefined && `${end_kwh.toFixed(1)} kWh left`,
    query.nearest && visits[0].name,
    query.multi_cost && `score ${figure(cost)}`,
    depart_at && `leave ${timeOfDay(depart_at)}, arrive ${timeOfDay(arrive_at, depart_at)}`,
  );
  return card(
    colour,
    button(
      { class: "title", click },
      html("b", {}, amounts(totals)),
      html("small", {}, details),
      query.fleet && timeline(route, routes),
    ),
  );
}

let shown = { routes: [] };

function choose(chosen) {
  const { query, routes } = shown;
  trip.choice = chosen;
  dispatchEvent(new Event("choice"));
  const line = ({ positions, colour }, index) =>
    feature("LineString", positions, { colour, index, is_chosen: index === chosen, is_walked: Boolean(query.transit) });
  const ride = ({ geometry, color }) =>
    feature("LineString", decodePolyline(geometry), { colour: /^[\da-f]{6}$/i.test(color) ? `#${color}` : COLOURS[1] });
  const charged = ({ at }) => ({ ...at, name: at.place_name ?? "A charger", number: "⚡", colour: COLOURS[2] });
  const turn = ({ point }, index) => (point ? feature("Point", positionOf(point), { index }) : []);
  draw("routes", routes.map(line));
  draw("steps", routes[chosen]?.legs?.flatMap((leg) => leg.steps ?? []).flatMap(turn) ?? []);
  draw("step", []);
  draw("rides", (routes[chosen]?.rides ?? []).map(ride));
  const visited = query.nearest || query.fleet ? routes : routes.slice(chosen, chosen + 1);
  showVisits(visited.flatMap(({ visits, charges = [] }) => [...visits, ...charges.map(charged)]));
  byId("profiles").replaceChildren(...(routes[chosen] && !query.fleet ? profilePlots(routes[chosen]) : []));
  const dots = byId("plot").querySelectorAll("circle");
  for (const [index, route] of routes.entries()) {
    const item = byId("routes").children[index];
    item.firstChild.ariaPressed = index === chosen;
    dots[index]?.classList.toggle("chosen", index === chosen);
    item.children[1]?.remove();
    if (index !== chosen) continue;
    item.append(itinerary(route, needs("end") ? nameOf(trip.end) : query.fleet ? "The end of the day" : "The end"));
    // On a phone, the steps would push the form out of reach.
    if (routes.length > 1 || matchMedia("(max-width: 760px)").matches)
      item.querySelector("details")?.removeAttribute("open");
  }
}

map.on("click", "routes", ({ features: [{ properties }] }) => properties.is_chosen || choose(properties.index));
map.on("click", "steps", ({ features: [{ properties }] }) => {
  const step = byId("routes").querySelectorAll(".step")[properties.index];
  step.closest("details").open = true;
  step.focus();
});

// Returns the positions that it covers.
export function showAnswer(query, answer, routes) {
  shown = { query, routes };
  const { milliseconds, ...fields } = answer;
  const reach = reachFeatures(query, answer);
  const { text, failed, places } = verdict(answer, reach.length);
  const far = longSnaps(answer);
  const leftOut = (answer.unassigned ?? []).map(
    ({ reason }, i) => `Left out: ${places[i] ? titleOf(places[i]) : "a job"}: ${reason}`,
  );
  const few = (lines) => [
    ...lines.slice(0, MAX_NAMED),
    lines.length > MAX_NAMED && `And ${lines.length - MAX_NAMED} more.`,
  ];
  Object.assign(byId("status"), { textContent: text, className: failed ? "failed" : "" });
  notify("answer", failed && text, few(leftOut), few(far.map(snapWarning)));
  markRows([...places, ...far.map(({ place }) => place)]);
  byId("solved").textContent = answer.solver ? `${answer.solver}, in ${milliseconds.toFixed(1)} ms` : "";
  const key = reach.map(({ properties: { budget, colour } }) =>
    card(colour, html("b", { class: "title" }, amount(query.cost ?? graph.costs[0].name, +budget))),
  );
  byId("routes").replaceChildren(
    ...routes.map((route, index) => routeCard(query, route, routes, () => choose(index))),
    ...key,
  );
  const isUnknown = !routes.length && !reach.length && !failed && !query.fleet;
  if (isUnknown || answer.custom)
    byId("routes").append(html("li", {}, html("pre", {}, JSON.stringify(fields, null, 1).slice(0, 100_000))));
  byId("plot").replaceChildren(query.pareto && !query.transit && routes.length > 1 ? tradeOffPlot(routes, choose) : "");
  choose(routes[trip.choice] ? trip.choice : 0);

  const blockers = positionsOf(answer.blockers ?? []);
  draw("reach", reach.toReversed());
  draw(
    "gaps",
    far.map(({ place, point }) => feature("LineString", [place.point, point].map(positionOf))),
  );
  draw("blockers", [feature("MultiPoint", blockers)]);
  draw("fixes", answer.match ? [feature("MultiPoint", pointsOf(query.match.points).map(positionOf))] : []);
  const outline = reach.at(-1)?.geometry.coordinates.flat(2) ?? [];
  return routes.flatMap(({ positions }) => positions).concat(outline, blockers);
}
