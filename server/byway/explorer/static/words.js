// Figures, labels and times in plain words, and numbers as people type them.

import { graph, setup } from "./server.js";

const SECONDS = { s: 1, min: 60, h: 3600 };
const METRES = { m: 1, km: 1000 };
const LABELS = new Map(
  Object.entries({
    toll: "toll road",
    unpaved: "unpaved road",
    destination_only: "local road",
    sometimes_closed: "part-time road",
    no_trucks: "no-truck road",
    no_hazmat: "no-hazmat road",
    steps: "stairway",
    atm: "cash machine",
    fuel: "fuel station",
  }),
);
const LIMIT_UNITS = new Map(Object.entries({ height: "m", width: "m", length: "m", weight: "t", axle_load: "t" }));

export const plain = (name) => LABELS.get(name) ?? name.replaceAll("_", " ");
export const plural = (name) =>
  `${plain(name)
    .replace(/([^aeiou])y$/, "$1ie")
    .replace(/s$/, "")}s`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const listed = (...parts) => parts.flat().filter(Boolean).join(" · ");

export const figure = (value) =>
  value.toLocaleString("en", Math.abs(value) < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });

export function duration(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const length = (metres) => (metres < 999.5 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(1)} km`);

export const unitOf = (cost) => graph.costs.find(({ name }) => name === cost)?.unit ?? "";

export function amount(cost, value) {
  const unit = unitOf(cost);
  if (unit in SECONDS) return duration(value * SECONDS[unit]);
  if (cost === "ascent" && unit === "m") return `${Math.round(value)} m up`;
  return unit in METRES ? length(value * METRES[unit]) : `${figure(value)} ${unit || plain(cost)}`;
}

export const amounts = (totals = {}) => listed(graph.costs.map(({ name }) => amount(name, totals[name] ?? 0)));

// The unit in which a cost is typed, and how many of its own make one.
export function typedUnit(cost) {
  const unit = unitOf(cost);
  if (unit in SECONDS) return ["min", 60 / SECONDS[unit]];
  return unit in METRES ? ["km", 1000 / METRES[unit]] : [unit, 1];
}

// A table's limits may be in any unit.
export const limitUnit = (limit) => (setup.is_map && LIMIT_UNITS.get(limit)) || "";
export const limitFigure = (limit, value) => `${figure(value)} ${limitUnit(limit)}`.trim();

export const timeOfDay = (moment, today = moment) =>
  moment.slice(0, 10) === today.slice(0, 10) ? moment.slice(11, 16) : moment.slice(0, 16).replace("T", " ");

// A comma is a decimal mark. Anything but digits, and perhaps the unit, is NaN.
export function readNumber(text, unit = "") {
  const [, digits, rest] = text.trim().match(/^(\d+(?:[.,]\d*)?|[.,]\d+)\s*(.*)$/) ?? [];
  return ["", unit].includes(rest?.toLowerCase()) ? +digits.replace(",", ".") : Number.NaN;
}

// Rising. Commas separate them, unless something else does: "5,10" is two, and so is "2,5; 10".
export function readNumbers(text) {
  const parts = text.trim().split(/[;\s]/.test(text.trim()) ? /[,;]?\s+|;/ : ",");
  return [...new Set(parts.map((part) => readNumber(part)))].sort((a, b) => a - b);
}

export function readPoint(text) {
  const degrees = (mark) => String.raw`([-+]?\d+(?:${mark}\d+)?)°?\s*([NSEW]?)`;
  const tidy = text.trim().replace(/\s+/g, " "); // a long gap could be matched in countless ways
  const parts =
    tidy.match(new RegExp(String.raw`^${degrees("\\.")}\s*[,;\s]\s*${degrees("\\.")}$`, "i")) ??
    tidy.match(new RegExp(String.raw`^${degrees(",")}\s*(?:;|,?\s)\s*${degrees(",")}$`, "i"));
  if (!parts) return undefined;
  const values = [1, 3].map((at) => +parts[at].replace(",", ".") * (/[SW]/i.test(parts[at + 1]) ? -1 : 1));
  const [lat, lon] = /[EW]/i.test(parts[2]) ? values.reverse() : values;
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}

export const spelled = ({ lat, lon }) => `${lat}, ${lon}`;

export function blockage({ label, limit, limit_value, closure, street }) {
  const closures = { closed_edges: "your closure", avoid_areas: "your area", live: "a live closure" };
  const size = limit && `a ${limitFigure(limit, limit_value ?? 0)} ${plain(limit)} limit`;
  return `${size || closures[closure] || `the ${plain(label)}`} on ${street || "an unnamed road"}`;
}
