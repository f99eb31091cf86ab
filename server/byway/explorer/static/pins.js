// A pin for each place of the trip, moved by dragging or by the arrow keys; and one for each stop made.

import { button, html } from "./dom.js";
import { map, pointOf, positionOf } from "./map.js";
import { edit, needs, roleOf, usedPlaces } from "./trip.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const MAX_NAMED = 12;

const pins = new Map();
let visitPins = [];

function newPin(place) {
  // A customer keeps its name wherever it is put, but an address does not.
  const move = (at) => edit(place, { point: pointOf(at), name: needs("labels") ? place.name : undefined });
  const keydown = (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    const { x, y } = map.project(pin.getLngLat());
    const [right, down] = ARROWS[event.key].map((step) => step * (event.shiftKey ? 60 : 12));
    move(map.unproject([x + right, y + down]));
  };
  const role = roleOf(place);
  const click = (event) => event.stopPropagation();
  const element = button({ class: `pin ${role}`, keydown, click }, { start: "A", end: "B" }[role]);
  const pin = new maplibregl.Marker({ element, draggable: true }).setLngLat([0, 0]).addTo(map);
  element.ariaLabel = `${element.textContent} The ${role}; arrow keys move it`;
  pin.on("dragend", () => move(pin.getLngLat()));
  return pin;
}

export function showPins() {
  const places = new Set(usedPlaces().filter(({ point }) => point));
  for (const [place, pin] of pins) {
    if (places.has(place)) continue;
    pin.remove();
    pins.delete(place);
  }
  for (const place of places) {
    if (!pins.has(place)) pins.set(place, newPin(place));
    pins.get(place).setLngLat(positionOf(place.point));
  }
}

// Clicks pass through these, to the pin of a stop of the user's own.
export function showVisits(visits) {
  for (const pin of visitPins) pin.remove();
  visitPins = visits
    .filter(({ point }) => point)
    .map(({ point, name, colour, number }) => {
      const title = visits.length <= MAX_NAMED && html("span", {}, name);
      const style = { background: colour };
      const element = html("div", { class: "pin visit", "aria-hidden": true, style }, number, title);
      return new maplibregl.Marker({ element }).setLngLat(positionOf(point)).addTo(map);
    });
}
