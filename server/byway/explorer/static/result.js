// Shows an answer, in the panel and on the map. Choosing a route or a step in one chooses it in the other.

import { button, byId, html } from "./dom.js";
import { itinerary } from "./itinerary.js";
import { decodePolyline, draw, feature, map, positionOf, positionsOf } from "./map.js";
import { showVisits } from "./pins.js";
import { nameOf } from "./places.js";
import { tradeOffPlot } from "./plots.js";
import { graph, openingHours } from "./server.js";
import { needs, pointsOf, trip, usedStops } from "./trip.js";
import { amount, amounts, blockage, capital, figure, listed, plain, timeOfDay } from "./words.js";

const COLOURS = ["#1a62d6", "#b3348c", "#0b7d6b", "#b35c00", "#6f42c1", "#5c6b0e"];
const MAX_WITH_HOURS = 100;

const ramp = (index, count, from, to) => `hsl(${from + ((to - from) * index) / Math.max(1, count - 1)}, 70%, 38%)`;

// The answer's routes, each with its line, its colour and its stops in words.
export async function describeRoutes(query, { routes = [] }) {
  const ids = routes.flatMap(({ visits = [] }) => visits.flatMap(({ place_id }) => place_id ?? []));
  const tagged = ids.length && needs("moment") ? await openingHours(ids.slice(0, MAX_WITH_HOURS)) : {};
  const stops = usedStops();
  return routes.map((route, index) => {
    const colour = query.pareto ? ramp(index, routes.length, 217, 330) : COLOURS[index % COLOURS.length];
    const visits = (route.visits ?? []).map((visit, i) => {
      const { category, ...stop } = query.nearest?.stop ?? stops[visit.stop] ?? {};
      const name = visit.place_name || (category ? capital(plain(category)) : stop.point ? nameOf(stop) : "A stop");
      const number = 1 + (query.nearest ? index : i);
      const hours = tagged[visit.place_id] ?? stop.opening_hours;
      return { ...visit, name, number, colour, hours, category: visit.place_name && category };
    });
    return { ...route, colour, visits, positions: decodePolyline(route.geometry) };
  });
}

export const reachFeatures = (query, { isochrone }) =>
  (isochrone?.areas ?? []).map((area, i, { length }) => {
    const budget = query.isochrone.budgets[i];
    return feature("MultiPolygon", JSON.parse(area).coordinates, { budget, colour: ramp(i, length, 150, 260) });
  });

function verdict({ status, reason, error, blockers = [], match, similarities }) {
  if (error) return error.message;
  if (status === "STATUS_NO_ROUTE") {
    const causes = [...new Set(blockers.map(blockage))].slice(0, 3);
    return causes.length ? `No route: blocked by ${causes.join(", and by ")}.` : `${capital(reason)}.`;
  }
  if (match)
    return `${figure(match.routes.filter((part) => part >= 0).length)} of ${figure(match.routes.length)} fixes lie on these roads`;
  if (similarities)
    return `The best route, and others; no two are over ${Math.ceil(100 * Math.max(...similarities))}% alike`;
  return status === "STATUS_OPTIMAL" ? "Proven best" : `The best that was found: ${reason}`;
}

const card = (colour, title) => html("li", { style: { borderColor: colour } }, title);

function routeCard(query, route, click) {
  const { colour, totals, cost, depart_at, arrive_at, visits } = route;
  const details = listed(
    query.nearest && visits[0].name,
    query.multi_cost && `score ${figure(cost)}`,
    depart_at && `leave ${timeOfDay(depart_at)}, arrive ${timeOfDay(arrive_at, depart_at)}`,
  );
  return card(colour, button({ class: "title", click }, html("b", {}, amounts(totals)), html("small", {}, details)));
}

let shown = { routes: [] };

function choose(chosen) {
  const { query, routes } = shown;
  const line = ({ positions, colour }, index) =>
    feature("LineString", positions, { colour, index, is_chosen: index === chosen });
  const turn = ({ point }, index) => (point ? feature("Point", positionOf(point), { index }) : []);
  draw("routes", routes.map(line));
  draw("steps", routes[chosen]?.legs?.flatMap((leg) => leg.steps ?? []).flatMap(turn) ?? []);
  draw("step", []);
  showVisits(query.nearest ? routes.flatMap(({ visits }) => visits) : (routes[chosen]?.visits ?? []));
  const dots = byId("plot").querySelectorAll("circle");
  for (const [index, route] of routes.entries()) {
    const item = byId("routes").children[index];
    item.firstChild.ariaPressed = index === chosen;
    dots[index]?.classList.toggle("chosen", index === chosen);
    item.children[1]?.remove();
    if (index !== chosen) continue;
    item.append(itinerary(route, needs("end") ? nameOf(trip.end) : "The end"));
    if (routes.length > 1) item.querySelector("details")?.removeAttribute("open");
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
  byId("status").textContent = reach.length ? "In reach within" : verdict(answer);
  byId("status").className = answer.error || answer.status === "STATUS_NO_ROUTE" ? "failed" : "";
  byId("solved").textContent = answer.solver ? `${answer.solver}, in ${milliseconds.toFixed(1)} ms` : "";
  const key = reach.map(({ properties: { budget, colour } }) =>
    card(colour, html("b", { class: "title" }, amount(query.cost ?? graph.costs[0].name, +budget))),
  );
  byId("routes").replaceChildren(...routes.map((route, index) => routeCard(query, route, () => choose(index))), ...key);
  const isUnknown = !routes.length && !reach.length && !byId("status").className;
  if (isUnknown || answer.custom)
    byId("routes").append(html("li", {}, html("pre", {}, JSON.stringify(fields, null, 1).slice(0, 100_000))));
  byId("plot").replaceChildren(query.pareto && routes.length > 1 ? tradeOffPlot(routes, choose) : "");
  choose(0);

  const blockers = positionsOf(answer.blockers ?? []);
  draw("reach", reach.toReversed());
  draw("blockers", [feature("MultiPoint", blockers)]);
  draw("fixes", answer.match ? [feature("MultiPoint", pointsOf(query.match.points).map(positionOf))] : []);
  const outline = reach.at(-1)?.geometry.coordinates.flat(2) ?? [];
  return routes.flatMap(({ positions }) => positions).concat(outline, blockers);
}
