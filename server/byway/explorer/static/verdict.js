// What the server says of a query, in the page's own words: its places by name, and its controls.

import { titleOf } from "./places.js";
import { placeAt } from "./query.js";
import { trip } from "./trip.js";
import { blockage, capital, figure, length } from "./words.js";

const FAR_METRES = 200;
const WORDING = [
  [/the point \S+ \S+ is/, "it is"],
  [/(\d+) m from the nearest usable road/, (_, metres) => `${length(+metres)} from any road that you may use`],
  [/, beyond snap_radius_meters \(.*?\)/, ""],
  [/Name one with --column.*/, "Give its columns titles such as lat and lon, or address."],
  [/ ?\((see )?--[\w-]+\)/g, ""],
  [/\bdepart_at\b/g, "“Leave at”"],
  [/\barrive_by\b/g, "“Arrive by”"],
  [/\bleave_late\b/g, "“Or later”"],
  [/^preferences\b/, "“Rather not”"],
  [/battery\.chargers is not set/, "the map has no chargers"],
  [/^battery(\.\w+)?/, "The electric vehicle"],
  [/^transit(\.\w+)?/, "Public transport"],
  [/^speed\.\w+/, "The speed"],
  [/^restrictions\.vehicle\.?(\w*)/, "The vehicle's $1"],
  [/^fleet\.vehicles\[(\d+)\]\.?/, (_, i) => `${trip.vehicles[i]?.name ?? `Vehicle ${+i + 1}`}, `],
  [/^fleet\.jobs:.*/, "Add some customers, or drop a spreadsheet of them on the page."],
  [
    /^\w+\.(k|theta|budgets?|score):/,
    (_, name) => `${{ k: "How many", theta: "Alike at most", score: "Score" }[name] ?? "The limit"}:`,
  ],
];

export const reworded = (text) => WORDING.reduce((own, rule) => own.replace(...rule), text);

// The text, and the places that it names.
function explained(text) {
  const places = [];
  if (trip.kind === "json") return { text, places };
  const own = text.replace(
    /\b(?:\w+\.(start|end|place)\b|(?:\w+\.)?((?:via|stops|visit|stays|jobs|places)\[\d+\]))[\w.[\]]*( \(.*?\))?/g,
    (whole, end, listed) => {
      const place = placeAt(`${trip.kind}.${end ?? listed}`);
      if (place) places.push(place);
      return place ? titleOf(place) : whole;
    },
  );
  return { text: capital(reworded(own)), places };
}

// The places that lie far from the road, each with where the route meets it.
export function longSnaps({ snaps = [] }) {
  const found = snaps.flatMap(({ field, lats, lons, distances_meters }) =>
    distances_meters.map((metres, i) => ({ place: placeAt(field, i), metres, point: { lat: lats[i], lon: lons[i] } })),
  );
  const far = found.filter(({ place, metres }) => place?.point && metres > FAR_METRES);
  return [...new Map(far.map((one) => [one.place, one])).values()];
}

export const snapWarning = ({ place, metres }) =>
  `${capital(titleOf(place))} is ${length(metres)} from any road that you may use. The route stays on the road.`;

// Its `text`; whether it `failed`; and the `places` at fault.
export function verdict(answer, hasReach) {
  const { status, reason, error, blockers = [], match, similarities, unassigned = [] } = answer;
  if (error) return { ...explained(error.message), failed: true };
  if (status === "STATUS_NO_ROUTE") {
    const causes = [...new Set(blockers.map(blockage))].slice(0, 3);
    const text = `No route: blocked by ${causes.join(", and by ")}.`;
    return { ...(causes.length ? { text, places: [] } : explained(`${reason}.`)), failed: true };
  }
  const said = (text) => ({ text, places: unassigned.map(({ stop = 0 }) => placeAt("fleet.jobs", stop)) });
  if (hasReach) return said("In reach within");
  if (trip.kind === "fleet") {
    const jobs = trip.stops.filter(({ point }) => point).length;
    return said(`${answer.routes?.length ?? 0} vehicles serve ${jobs - unassigned.length} of ${jobs} customers`);
  }
  if (match)
    return said(
      `${figure(match.routes.filter((part) => part >= 0).length)} of ${figure(match.routes.length)} fixes lie on these roads`,
    );
  if (similarities)
    return said(`The best route, and others; no two are over ${Math.ceil(100 * Math.max(...similarities))}% alike`);
  if (status !== "STATUS_OPTIMAL") return said(`The best that was found: ${reason}`);
  return said(longSnaps(answer).length ? "The best route as far as the roads go" : "Proven best");
}
