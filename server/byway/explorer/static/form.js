// The form's settings. A field with a name holds the part of the trip that has that name.

import { byId, complain, html } from "./dom.js";
import { graph, setup } from "./server.js";
import { clockField, edit, needs, toQuery, trip } from "./trip.js";
import { capital, limitFigure, limitUnit, listed, plain, plural, readNumber, typedUnit } from "./words.js";

const RELUCTANCE = 3;
const COSTS = new Map(Object.entries({ time: "Quickest", distance: "Shortest" }));

const fields = byId("form").elements;
const named = [...fields].filter(({ name }) => name);
const controls = (id) => byId(id).querySelectorAll("[data-key]");

function refuse(input, title) {
  input.ariaInvalid = true;
  complain(`${title}: “${input.value}” is not a number, so it is not used.`);
}

// NaN, after saying so, if the text is no number.
export function numberIn(input, title, ifEmpty = Number.NaN) {
  const value = input.value.trim() ? readNumber(input.value) : ifEmpty;
  input.ariaInvalid = false;
  if (Number.isNaN(value)) refuse(input, title);
  return value;
}

function readField(field) {
  const title = field.parentElement.firstChild.textContent.trim();
  if ("number" in field.dataset) return numberIn(field, title);
  if (!("numbers" in field.dataset)) return field.type === "checkbox" ? field.checked : field.value;
  const values = field.value
    .trim()
    .split(/[,;]?\s+|;/)
    .map(readNumber);
  if (!values.some(Number.isNaN)) return [...new Set(values)].sort((a, b) => a - b);
  refuse(field, title);
  return Number.NaN;
}

function takeField({ target }) {
  const [name, value] = [target.name, readField(target)];
  if (Number.isNaN(value)) return;
  if (name === "kind" && value === "json") trip.json = JSON.stringify(toQuery(), null, 1);
  if (name === "kind") trip.solver = "";
  if (name === "clock" && value && needs("inbound")) trip.inbound = value === "arrive_by";
  edit(trip, { [name]: value }, name === "kind" || name === "json");
}

// Without a value, the entry is removed.
const withEntry = (values, key, value) =>
  Object.fromEntries(Object.entries({ ...values, [key]: value }).filter(([other]) => value || other !== key));

function limitField(limit) {
  const title = capital(plain(limit));
  const change = ({ target }) => {
    const value = numberIn(target, title, 0);
    if (!Number.isNaN(value)) edit(trip, { vehicle: withEntry(trip.vehicle, limit, value) });
  };
  const input = html("input", { inputmode: "decimal", "data-key": limit, "data-number": "", change });
  return html("label", {}, title + (limitUnit(limit) && ` (${limitUnit(limit)})`), input);
}

function labelField(label) {
  const change = ({ target: { value } }) => {
    const avoid = [...trip.avoid.filter((other) => other !== label), ...(value === "never" ? [label] : [])];
    edit(trip, { avoid, preferences: withEntry(trip.preferences, label, value === "rather not" && RELUCTANCE) });
  };
  const choices = ["yes", "rather not", "never"].map((text) => new Option(text));
  return html("label", {}, capital(plural(label)), html("select", { "data-key": label, change }, choices));
}

export function offerForm() {
  byId("graph").textContent = graph.name;
  fields.cost.append(...graph.costs.map(({ name }) => new Option(COSTS.get(name) ?? `Least ${plain(name)}`, name)));
  fields.category.append(...Object.keys(graph.categories).map((name) => new Option(capital(plain(name)), name)));
  byId("vehicle").append(...graph.limits.map(limitField));
  byId("labels").append(...graph.labels.map(labelField));
  byId("form").addEventListener("submit", (event) => event.preventDefault());
  for (const field of named) field.addEventListener("change", takeField);
}

export function showForm() {
  const solvers = setup.solvers.filter(({ kinds }) => kinds.includes(trip.kind));
  fields.solver.replaceChildren(new Option("The default solver", ""), ...solvers.map(({ name }) => new Option(name)));
  for (const field of named) {
    if (field.type === "checkbox") field.checked = trip[field.name];
    else field.value = [trip[field.name]].flat().join(", ");
    field.ariaInvalid = false;
  }
  if (trip.clock) fields.clock.value = clockField();
  for (const input of controls("vehicle")) {
    input.value = Object.hasOwn(trip.vehicle, input.dataset.key) ? trip.vehicle[input.dataset.key] : "";
    input.ariaInvalid = false;
  }
  const shunned = needs("preferences") ? Object.keys(trip.preferences) : [];
  for (const select of controls("labels")) {
    const { key } = select.dataset;
    select.options[1].disabled = !needs("preferences");
    select.value = trip.avoid.includes(key) ? "never" : shunned.includes(key) ? "rather not" : "yes";
  }
  byId("restricted").textContent = listed(
    Object.entries(trip.vehicle).map(([limit, value]) => `${plain(limit)} ${limitFigure(limit, value)}`),
    trip.avoid.map((label) => `no ${plural(String(label))}`),
    shunned.map((label) => `few ${plural(label)}`),
  );
  for (const unit of document.querySelectorAll("[data-unit]")) [unit.textContent] = typedUnit(trip.cost);
  for (const part of document.querySelectorAll("[data-needs]"))
    part.hidden = !part.dataset.needs.split(" ").some(needs);
  complain("");
}
