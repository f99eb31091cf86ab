// The answer as GPX, GeoJSON or CSV, and a fleet's as a sheet for each driver.

import { button, byId, element, html } from "./dom.js";
import { feature, positionOf } from "./map.js";
import { nameOf } from "./places.js";
import { graph } from "./server.js";
import { needs, trip } from "./trip.js";
import { amount, amounts, listed, timeOfDay, unitOf } from "./words.js";

const SHEET_STYLE = `body { font: 14px sans-serif; } section { break-after: page; }
table { border-collapse: collapse; } th, td { padding: 4px 8px; border: 1px solid #999; text-align: left; }`;

const visitsOf = (routes) => routes.flatMap(({ visits }) => visits);

function gpx(routes) {
  const tag = (...parts) => element("http://www.topografix.com/GPX/1/1", ...parts);
  // XML has no way to write control characters.
  const named = (name) => tag("name", {}, name.replace(/\p{Cc}/gu, " "));
  const waypoints = visitsOf(routes).map(({ point, name }) => tag("wpt", point, named(name)));
  const tracks = routes.map(({ positions, title }, i) => {
    const points = positions.map(([lon, lat]) => tag("trkpt", { lat, lon }));
    return tag("trk", {}, named(title ?? `Route ${i + 1}`), tag("trkseg", {}, points));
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

// The start, and the end of each leg with the leg that leads there.
function stopsOf(route) {
  const end = (place, [lon, lat] = []) =>
    place ? { ...place, name: nameOf(place) } : { name: "", point: { lat, lon } };
  const first = end(needs("start") && !trip.inbound && !route.hasOwnStart && trip.start, route.positions[0]);
  const last = end(
    needs("end") ? trip.end : needs("vehicles") && !route.hasOwnEnd && trip.start,
    route.positions.at(-1),
  );
  const legs = route.legs.map((leg, i) => ({ ...(route.visits[i] ?? { ...last, arrive_at: route.arrive_at }), leg }));
  return [{ ...first, arrive_at: "", leave_at: route.depart_at, leg: {} }, ...legs];
}

function csv(routes) {
  const costs = graph.costs.map(({ name }) => name);
  const rows = routes.flatMap((route, number) =>
    stopsOf(route).map(({ name, point, arrive_at = "", leave_at = "", leg: { totals = {}, streets = [] } }, leg) => {
      const figures = costs.map((cost) => totals[cost] ?? 0);
      return [
        route.title ?? number + 1,
        leg,
        name,
        point.lat,
        point.lon,
        ...figures,
        streets.join("|"),
        arrive_at,
        leave_at,
      ];
    }),
  );
  // No text may become a spreadsheet's formula.
  const cell = (value) =>
    typeof value === "number" ? value : `"${value.replace(/^(?=\s*[-+=@]|[\t\r\n])/, "'").replaceAll('"', '""')}"`;
  const titles = costs.map((cost) => (unitOf(cost) ? `${cost} (${unitOf(cost)})` : cost));
  const header = ["route", "leg", "to", "lat", "lon", ...titles, "streets", "arrive_at", "leave_at"];
  return `\ufeff${[header, ...rows].map((row) => `${row.map(cell)}\r\n`).join("")}`;
}

// A page that prints each driver's sheet by itself, with the columns of the customers' own table.
function sheets(routes) {
  const own = [...new Set(visitsOf(routes).flatMap(({ cells = {} }) => Object.keys(cells)))];
  const row = (tag, cells) =>
    html(
      "tr",
      {},
      cells.map((text) => html(tag, {}, text)),
    );
  const time = (moment) => moment && timeOfDay(moment);
  const sheet = (route) => {
    const rows = stopsOf(route).map(({ name, arrive_at, leave_at, load = [], cells = {}, leg: { totals } }) => {
      const drive = totals && amount("distance", totals.distance ?? 0);
      return row("td", [
        name,
        time(arrive_at),
        time(leave_at),
        drive,
        listed(load.map(String)),
        ...own.map((title) => cells[title]),
      ]);
    });
    const header = row("th", ["Stop", "Arrive", "Leave", "Drive", "On board", ...own]);
    return html(
      "section",
      {},
      html("h1", {}, route.title),
      html("p", {}, amounts(route.totals)),
      html("table", {}, header, rows),
    );
  };
  const body = html("body", {}, routes.map(sheet)).outerHTML;
  return `<!doctype html><meta charset="utf-8"><title>Drivers' sheets</title><style>${SHEET_STYLE}</style>${body}`;
}

export function offerDownloads(routes, reach) {
  const hasPaths = routes.length && routes.every(({ legs }) => legs);
  const writers = [
    hasPaths && needs("vehicles") && ["Drivers' sheets", "html", sheets],
    hasPaths && ["GPX", "gpx", gpx],
    (hasPaths || reach.length) && ["GeoJSON", "geojson", geojson],
    hasPaths && ["CSV", "csv", csv],
  ];
  const buttons = writers.filter(Boolean).map(([title, suffix, write]) => {
    const click = () => {
      const wanted = needs("choice") ? [routes[trip.choice]] : routes;
      const href = URL.createObjectURL(new Blob([write(wanted, reach)]));
      html("a", { href, download: `byway.${suffix}` }).click();
      URL.revokeObjectURL(href);
    };
    return button({ click }, title);
  });
  byId("downloads").replaceChildren(byId("downloads").firstChild, ...buttons);
  byId("downloads").hidden = !buttons.length;
}
