// The form's settings. A field with a name holds the part of the trip that has that name.

import { byId, html } from "./dom.js";
import { leaveExample } from "./examples.js";
import { judged, numberIn, showFaults } from "./figures.js";
import { rereadCustomers } from "./files.js";
import { SPEED, toQuery } from "./query.js";
import { graph, setup } from "./server.js";
import { clockField, edit, momentWithTimetable, needs, trip } from "./trip.js";
import { capital, limitFigure, limitUnit, listed, plain, plural, readNumbers, typedUnit } from "./words.js";

const RELUCTANCE = 3;
// A heavier vehicle may not use the roads that are closed to trucks.
const TRUCK_TONNES = 3.5;
const COSTS = new Map(Object.entries({ time: "Quickest", distance: "Shortest" }));

const fields = byId("form").elements;
const named = [...fields].filter(({ name }) => name);
const controls = (id) => byId(id).querySelectorAll("[data-key]");

function readField(field) {
  const title = field.parentElement.firstChild.textContent.trim();
  if ("number" in field.dataset) return numberIn(field, title, "optional" in field.dataset ? "" : Number.NaN);
  if ("numbers" in field.dataset) return judged(field, title, readNumbers(field.value));
  // A date is empty while it is being typed.
  if (field.type === "datetime-local" && !(field.value && field.validity.valid)) return Number.NaN;
  return field.type === "checkbox" ? field.checked : field.value;
}

async function takeField({ target }) {
  const [name, value] = [target.name, readField(target)];
  if (Number.isNaN(value)) return;
  if (name === "kind" && value === "json") trip.json = JSON.stringify(toQuery(), null, 1);
  if (name === "kind") leaveExample();
  if (["kind", "transit", "battery"].includes(name)) trip.solver = "";
  if (name === "clock" && value && needs("inbound")) trip.inbound = value === "arrive_by";
  if (name === "transit" && value)
    Object.assign(trip, { clock: trip.clock || "depart_at", moment: momentWithTimetable() });
  trip[name] = value;
  if (["kind", "capacity"].includes(name) && needs("vehicles")) await rereadCustomers();
  edit(trip, {}, name === "kind" || name === "json");
}

// Without a value, the entry is removed.
const withEntry = (values, key, value) =>
  Object.fromEntries(Object.entries({ ...values, [key]: value }).filter(([other]) => value || other !== key));

function limitField(limit) {
  const title = capital(plain(limit));
  const change = ({ target }) => {
    const value = numberIn(target, title, 0);
    if (Number.isNaN(value)) return;
    if (limit === "weight" && graph.labels.includes("no_trucks")) {
      const others = trip.avoid.filter((label) => label !== "no_trucks");
      trip.avoid = value > TRUCK_TONNES ? [...others, "no_trucks"] : others;
    }
    edit(trip, { vehicle: withEntry(trip.vehicle, limit, value) });
  };
  const input = html("input", { inputmode: "decimal", "data-key": limit, "data-number": limitUnit(limit), change });
  return html("label", {}, title + (limitUnit(limit) && ` (${limitUnit(limit)})`), input);
}

function labelField(label) {
  const change = ({ target: { value } }) => {
    const avoid = [...trip.avoid.filter((other) => other !== label), ...(value === "never" ? [label] : [])];
    edit(trip, { avoid, preferences: withEntry(trip.preferences, label, value === "rather not" && RELUCTANCE) });
  };
  const choices = ["use", "rather not", "never"].map((text) => new Option(text));
  return html("label", {}, capital(plural(label)), html("select", { "data-key": label, change }, choices));
}

export function offerForm() {
  byId("graph").textContent = graph.name;
  fields.cost.append(...graph.costs.map(({ name }) => new Option(COSTS.get(name) ?? `Least ${plain(name)}`, name)));
  fields.category.append(...Object.keys(graph.categories).map((name) => new Option(capital(plain(name)), name)));
  fields.battery.append(...setup.batteries.map((name) => new Option(`Electric: ${plain(name)}`, name)));
  if (SPEED === "kmh") fields.speed.previousSibling.textContent = "Own speed ";
  byId("vehicle").append(...graph.limits.map(limitField));
  byId("labels").append(...graph.labels.map(labelField));
  byId("form").addEventListener("submit", (event) => event.preventDefault());
  for (const field of named) field.addEventListener("change", takeField);
}

export function showForm() {
  const solvers = setup.solvers.filter(({ kinds }) => kinds.includes(trip.kind));
  fields.solver.replaceChildren(new Option("The default solver", ""), ...solvers.map(({ name }) => new Option(name)));
  // Setting a date while it is typed would wipe it.
  const isSettled = (field) =>
    field.ariaInvalid !== "true" && !(field === document.activeElement && field.type === "datetime-local");
  for (const field of named.filter(isSettled)) {
    if (field.type === "checkbox") field.checked = trip[field.name];
    else field.value = [trip[field.name]].flat().join(", ");
  }
  if (trip.clock) fields.clock.value = clockField();
  for (const input of [...controls("vehicle")].filter(isSettled))
    input.value = Object.hasOwn(trip.vehicle, input.dataset.key) ? trip.vehicle[input.dataset.key] : "";
  const shunned = needs("preferences") ? Object.keys(trip.preferences) : [];
  for (const select of controls("labels")) {
    const { key } = select.dataset;
    select.options[1].disabled = !needs("preferences");
    select.value = trip.avoid.includes(key) ? "never" : shunned.includes(key) ? "rather not" : "use";
  }
  byId("restricted").textContent = listed(
    Object.entries(trip.vehicle).map(([limit, value]) => `${plain(limit)} ${limitFigure(limit, value)}`),
    trip.avoid.map((label) => `no ${plural(String(label))}`),
    needs("speed") && trip.speed && `${trip.speed} km/h`,
    needs("charge") && "electric",
    shunned.map((label) => `few ${plural(label)}`),
  );
  for (const unit of document.querySelectorAll("[data-unit]")) [unit.textContent] = typedUnit(trip.cost);
  for (const part of document.querySelectorAll("[data-needs]"))
    part.hidden = !part.dataset.needs.split(" ").some(needs);
  showFaults();
}
