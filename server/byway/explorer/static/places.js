// The trip's start, stops and end, as rows of the form.

import { button, byId, html } from "./dom.js";
import { numberIn } from "./figures.js";
import { searchBox } from "./search.js";
import { graph, roadAt } from "./server.js";
import { edit, needs, roleOf, trip, usedPlaces, usedStops } from "./trip.js";
import { plain, spelled } from "./words.js";

const MAX_LOOKED_UP = 12;
const NEAR_METRES = 150;

const rows = new WeakMap();
const streets = new Map();

function categories(text) {
  const names = needs("categories") ? Object.keys(graph.categories) : [];
  return names
    .filter((name) => `any ${plain(name)} ${name}`.includes(text))
    .sort((a, b) => graph.categories[b] - graph.categories[a])
    .slice(0, text ? 3 : 8)
    .map((category) => ({ category, name: nameOf({ category }), kind: `${graph.categories[category]} on the map` }));
}

function stayFields(stop) {
  const field = (title, key, attributes) => {
    const change = ({ target }) => {
      const value = key === "minutes" ? numberIn(target, title, 0) : target.value;
      if (!Number.isNaN(value)) edit(stop, { [key]: value });
    };
    return html("label", { class: key }, title, " ", html("input", { value: stop[key] ?? "", change, ...attributes }));
  };
  return html(
    "div",
    { class: "stay row", hidden: "" },
    field("Minutes there", "minutes", { inputmode: "decimal", "data-number": "" }),
    field("Not before", "earliest", { type: "time" }),
    field("Not after", "latest", { type: "time" }),
    field("Open", "opening_hours", { placeholder: "Mo-Fr 08:00-18:00" }),
  );
}

function newRow(place) {
  const role = roleOf(place);
  const pick = (found) => edit(place, { name: undefined, point: undefined, category: undefined, ...found }, true);
  const box = searchBox(`The ${role}`, pick, role === "stop" ? categories : undefined);
  const dot = html("span", { class: `pin ${role}`, "aria-hidden": true }, { start: "A", end: "B" }[role]);
  const row = html("li", {}, dot, html("div", { class: "search" }, box));
  if (role !== "stop") return row;
  const stay = stayFields(place);
  const toggle = ({ target }) => {
    stay.hidden = !stay.hidden;
    target.ariaExpanded = !stay.hidden;
  };
  const remove = () => {
    edit(trip, { stops: trip.stops.filter((stop) => stop !== place) });
    byId("add-stop").firstChild.focus();
  };
  const raise = ({ target }) => {
    const stops = usedStops();
    const above = stops[stops.indexOf(place) - 1];
    if (!above) return;
    edit(trip, { stops: trip.stops.map((stop) => (stop === place ? above : stop === above ? place : stop)) });
    target.focus();
  };
  row.append(
    button({ "data-needs": "order", "aria-label": "Make this stop earlier", class: "remove raise", click: raise }, "↑"),
    button({ "data-needs": "stays", "aria-expanded": false, click: toggle }, "Times"),
    button({ "aria-label": "Remove this stop", class: "remove", click: remove }, "×"),
    stay,
  );
  return row;
}

export const nameOf = ({ name, category, point }) =>
  category ? `Any ${plain(category)}` : name || streets.get(spelled(point)) || spelled(point);

export function titleOf(place) {
  const role = { start: needs("vehicles") ? "the depot" : "the start", end: "the end" }[roleOf(place)];
  return `${role ?? `stop ${usedStops().indexOf(place) + 1}`} (${nameOf(place)})`;
}

export function markRows(faulty) {
  for (const place of usedPlaces()) rows.get(place)?.classList.toggle("faulty", faulty.includes(place));
  const row = rows.get(faulty[0]);
  if (row) byId("places").scrollTop = row.offsetTop - byId("places").offsetTop;
}

async function fill(row, place, looksUp) {
  const { point, name } = place;
  const input = row.querySelector("input");
  const isTyping = input === document.activeElement && input.value !== input.defaultValue;
  input.defaultValue = nameOf(place);
  if (!isTyping) input.value = input.defaultValue;
  row.querySelector(".opening_hours")?.toggleAttribute("hidden", !point);
  if (!looksUp || !point || name || streets.has(spelled(point))) return;
  const { street } = await roadAt(point, NEAR_METRES);
  streets.set(spelled(point), street);
  if (input.value === input.defaultValue) input.value = nameOf(place);
  input.defaultValue = nameOf(place);
}

// Rows are kept, since one may have the focus.
export function showPlaces() {
  const places = usedPlaces();
  for (const place of places) if (!rows.has(place)) rows.set(place, newRow(place));
  const wanted = places.map((place) => rows.get(place));
  const { children } = byId("places");
  if (wanted.length !== children.length || wanted.some((row, i) => row !== children[i]))
    byId("places").replaceChildren(...wanted);
  return Promise.all(places.map((place, i) => fill(wanted[i], place, places.length <= MAX_LOOKED_UP)));
}

export function offerStops() {
  const add = (stop) => edit(trip, { stops: [...trip.stops, stop] }, true);
  byId("add-stop").append(...searchBox("Add a stop", add, categories));
}
