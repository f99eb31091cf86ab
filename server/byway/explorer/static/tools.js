// What a click on the map does: it sets a pin, closes a road, or adds a corner to an area.

import { button, byId, html } from "./dom.js";
import { draw, feature, map, pointOf, positionOf } from "./map.js";
import { notify } from "./notices.js";
import { listOf, pointsOf } from "./query.js";
import { roadAt } from "./server.js";
import { edit, needs, trip } from "./trip.js";

const REACH_PIXELS = 14;

const tools = [...byId("tools").querySelectorAll("input")];
const tool = () => tools.find(({ checked }) => checked)?.value;
const streets = new Map();
let corners = [];

function choose(name) {
  for (const one of tools) one.checked = one.value === name;
}

function draft(points) {
  corners = points;
  draw("draft", [feature(points.length > 1 ? "LineString" : "MultiPoint", points.map(positionOf))]);
  byId("finish").hidden = points.length < 3;
}

function finishArea() {
  edit(trip, { areas: [...trip.areas, listOf(corners)] });
  draft([]);
}

async function toggleRoad(at, pixel) {
  const { edge, street, error } = await roadAt(
    pointOf(at),
    at.distanceTo(map.unproject([pixel.x + REACH_PIXELS, pixel.y])),
  );
  notify("tool", edge === undefined && (error?.message ?? "There is no road at that spot."));
  if (edge === undefined) return;
  streets.set(edge, street || "an unnamed road");
  const others = trip.closed.filter((other) => other !== edge);
  edit(trip, { closed: trip.closed.includes(edge) ? others : [...others, edge] });
}

function use(at) {
  const [name, point, pixel] = [tool(), pointOf(at), map.project(at)];
  if (name === "close") return toggleRoad(at, pixel);
  if (name === "area") {
    const isOnCorner = corners.some((corner) => map.project(positionOf(corner)).dist(pixel) < REACH_PIXELS);
    return isOnCorner ? corners.length > 2 && finishArea() : draft([...corners, point]);
  }
  if (!name) return;
  if (name === "stop") return edit(trip, { stops: [...trip.stops, { point }] });
  if (needs("end")) choose(name === "start" ? "end" : "start");
  edit(trip[name], { point, name: undefined });
}

export function showTools() {
  const offered = tools.filter((one) => !one.parentElement.hidden);
  byId("tools").hidden = !offered.length;
  if (!offered.some(({ checked }) => checked)) choose(offered[0]?.value);
  const rings = trip.areas.map((area) => pointsOf(area).map(positionOf));
  const polygon = (ring) => feature("Polygon", [[...ring, ring[0]]]);
  draw("areas", rings.map(polygon));
  const chip = (text, list, index) => {
    const click = () => edit(trip, { [list]: trip[list].toSpliced(index, 1) });
    return html("li", {}, text, button({ "aria-label": `Open ${text} again`, click }, "×"));
  };
  byId("closures").replaceChildren(
    ...trip.closed.map((edge, i) => chip(streets.get(edge) ?? `road ${edge}`, "closed", i)),
    ...trip.areas.map((_, i) => chip(`area ${i + 1}`, "areas", i)),
  );
}

export function offerTools() {
  map.doubleClickZoom.disable();
  map.on("click", ({ lngLat, point }) => {
    const isChoice = ({ properties }) => !properties.is_chosen;
    const isOnAnswer = map.queryRenderedFeatures(point, { layers: ["steps", "routes"] }).some(isChoice);
    if (!isOnAnswer || ["close", "area"].includes(tool())) use(lngLat);
  });
  map.getCanvas().addEventListener("keydown", ({ key }) => key === "Enter" && use(map.getCenter()));
  addEventListener("keydown", ({ key }) => key === "Escape" && draft([]));
  byId("tools").addEventListener("change", () => draft([]));
  byId("finish").addEventListener("click", finishArea);
}
