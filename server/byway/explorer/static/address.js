// The URL holds the query, the names of its places and vehicles, and the route that was chosen,
// so that reload, back and sharing work.

import { adopt } from "./query.js";
import { trip, usedPlaces } from "./trip.js";

// Browsers refuse much longer ones. A long trace then stays in the tab's history only.
const MAX_URL_LENGTH = 200_000;

export function remember(query, isFirst) {
  const parts = new URLSearchParams({ query: trip.kind === "json" ? trip.json : JSON.stringify(query) });
  if (usedPlaces().some(({ name }) => name)) for (const { name = "" } of usedPlaces()) parts.append("name", name);
  for (const { name = "" } of query.fleet ? trip.vehicles : []) parts.append("vehicle", name);
  for (const key of ["choice", "example"]) if (trip[key]) parts.set(key, trip[key]);
  const text = String(parts);
  if (text === history.state) return;
  history[isFirst ? "replaceState" : "pushState"](text, "", `#${text.length > MAX_URL_LENGTH ? "" : text}`);
}

// False if the URL has no query.
export function recall() {
  const parts = new URLSearchParams(location.hash.slice(1) || history.state || "");
  if (!parts.has("query")) return false;
  adopt(parts.get("query"));
  const names = parts.getAll("name");
  for (const [i, place] of usedPlaces().entries()) place.name = names[i];
  for (const [i, vehicle] of trip.vehicles.entries()) vehicle.name = parts.getAll("vehicle")[i];
  Object.assign(trip, { choice: +parts.get("choice") || 0, example: parts.get("example") ?? "" });
  return true;
}
