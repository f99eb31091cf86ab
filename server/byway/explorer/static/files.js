// Files in: a trace to match, or places for a tour. Files out: the answer as GPX, GeoJSON or CSV.

import { button, byId, complain, element, html } from "./dom.js";
import { feature, positionOf } from "./map.js";
import { graph, readFile } from "./server.js";
import { edit, trip } from "./trip.js";

async function open(file) {
  if (!file) return;
  const { error, trace, places, notes } = await readFile(file, trip.kind === "match");
  if (error) return complain(error.message);
  const tour = places && { kind: "tour", start: places[0], end: { ...places[0] }, stops: places.slice(1) };
  edit(trip, { solver: "", ...(tour ?? { kind: "match", trace }) }, true);
  complain(notes.join("\n"));
}

export function acceptFiles() {
  byId("file").addEventListener("change", async ({ target }) => {
    await open(target.files[0]);
    target.value = "";
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    open(event.dataTransfer.files[0]);
  });
}

const visitsOf = (routes) => routes.flatMap(({ visits }) => visits);

function gpx(routes) {
  const tag = (...parts) => element("http://www.topografix.com/GPX/1/1", ...parts);
  // XML has no way to write control characters.
  const named = (name) => tag("name", {}, name.replace(/\p{Cc}/gu, " "));
  const waypoints = visitsOf(routes).map(({ point, name }) => tag("wpt", point, named(name)));
  const tracks = routes.map(({ positions }, i) => {
    const points = positions.map(([lon, lat]) => tag("trkpt", { lat, lon }));
    return tag("trk", {}, named(`Route ${i + 1}`), tag("trkseg", {}, points));
  });
  return new XMLSerializer().serializeToString(tag("gpx", { version: "1.1", creator: "Byway" }, waypoints, tracks));
}

function geojson(routes, reach) {
  const lines = routes.map(({ positions, totals }) => feature("LineString", positions, totals));
  const stops = visitsOf(routes).map(({ point, name, totals, arrive_at }) =>
    feature("Point", positionOf(point), { ...totals, name, arrive_at }),
  );
  return JSON.stringify({ type: "FeatureCollection", features: [...lines, ...stops, ...reach] });
}

function csv(routes) {
  const costs = graph.costs.map(({ name }) => name);
  const rows = routes.flatMap((route, number) =>
    route.legs.map(({ totals = {}, streets = [] }, leg) => {
      const { name = "end", point, arrive_at = route.arrive_at ?? "" } = route.visits[leg] ?? {};
      const [lon, lat] = point ? positionOf(point) : route.positions.at(-1);
      const figures = costs.map((cost) => totals[cost] ?? 0);
      return [number + 1, leg + 1, name, lat, lon, ...figures, streets.join("|"), arrive_at];
    }),
  );
  // No text may become a spreadsheet's formula.
  const cell = (value) =>
    typeof value === "number" ? value : `"${value.replace(/^(?=\s*[-+=@]|[\t\r\n])/, "'").replaceAll('"', '""')}"`;
  const header = ["route", "leg", "to", "lat", "lon", ...costs, "streets", "arrive_at"];
  return `\ufeff${[header, ...rows].map((row) => `${row.map(cell)}\r\n`).join("")}`;
}

export function offerDownloads(routes, reach) {
  const hasPaths = routes.length && routes.every(({ legs }) => legs);
  const writers = hasPaths ? { GPX: gpx, GeoJSON: geojson, CSV: csv } : reach.length ? { GeoJSON: geojson } : {};
  const buttons = Object.entries(writers).map(([format, write]) => {
    const click = () => {
      const href = URL.createObjectURL(new Blob([write(routes, reach)]));
      html("a", { href, download: `byway.${format.toLowerCase()}` }).click();
      URL.revokeObjectURL(href);
    };
    return button({ click }, format);
  });
  byId("downloads").replaceChildren(byId("downloads").firstChild, ...buttons);
  byId("downloads").hidden = !buttons.length;
}
