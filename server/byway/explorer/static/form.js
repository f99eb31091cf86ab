// The form and the clicked places, and the query that they stand for.

import { byId, html } from "./dom.js";

const WITH_CATEGORIES = ["errands", "sequence", "orienteering"];

export class Form {
  fields = byId("form").elements;

  constructor({ graphs: [graph], solvers, example, time_limit, graph: name }, onChange) {
    const { fields } = this, kind = "errands" in example ? "errands" : "route";
    const { start, end, stops = [] } = example[kind], { avoid = [], vehicle = {} } = example.restrictions ?? {};
    // Each stop has a category or a point.
    Object.assign(this, { solvers, name, time_limit, onChange, start: start.point, end: end.point, stops });

    const costs = graph.costs.map((cost) => cost.name);
    fields.kind.value = kind;
    fields.cost.append(...costs.map((name) => new Option(name, name)));
    fields.category.append(...Object.entries(graph.categories).map(([name, n]) => new Option(`${name} (${n})`, name)));
    fields.score.value = costs.slice(0, 2).map((name) => `${/^[a-z_]\w*$/i.test(name) ? name : `\`${name}\``}^2`).join(" + ");
    for (const label of graph.labels) {
      const box = Object.assign(html("input", { type: "checkbox", value: label }), { checked: avoid.includes(label) });
      byId("avoid").append(html("label", { class: "chip" }, box, " ", label));
    }
    for (const limit of graph.limits) {
      const value = Object.hasOwn(vehicle, limit) ? vehicle[limit] : "";
      byId("vehicle").append(html("label", {}, limit, " ", html("input", { type: "number", min: 0, step: "any", "data-limit": limit, value })));
    }
    for (const id of ["avoid", "vehicle"]) byId(id).hidden = !byId(id).elements.length;

    byId("form").addEventListener("submit", (event) => event.preventDefault());
    byId("form").addEventListener("change", ({ target }) => {
      if (target === fields.category) this.stops.push({ category: target.value });
      fields.category.value = "";
      if (target.name !== "click") onChange();
    });
  }

  get kind() {
    return this.fields.kind.value;
  }

  // Those that this kind of query can take.
  get usedStops() {
    if (WITH_CATEGORIES.includes(this.kind)) return this.stops;
    return ["route", "tour"].includes(this.kind) ? this.stops.filter((stop) => stop.point) : [];
  }

  get hasEnd() {
    return !(this.fields.open.checked && [...WITH_CATEGORIES, "tour"].includes(this.kind));
  }

  click(point) {
    const { click } = this.fields;
    if (click.value === "stop") this.stops.push({ point });
    else this[click.value] = point;
    click.value = { start: "end", end: "start", stop: "stop" }[click.value];
    this.onChange();
  }

  remove(stop) {
    this.stops = this.stops.filter((other) => other !== stop);
    this.onChange();
  }

  show() {
    const { fields, kind } = this;
    for (const part of document.querySelectorAll("[data-kinds]")) part.hidden = !part.dataset.kinds.split(" ").includes(kind);
    if (byId("form").querySelector("[hidden] [name=click]:checked")) fields.click.value = "start";
    if (kind === "tour" && !this.usedStops.length) fields.click.value = "stop";
    const names = this.solvers.filter((solver) => solver.kinds.includes(kind)).map((solver) => solver.name);
    const chosen = fields.solver.value;
    fields.solver.replaceChildren(new Option("the default", ""), ...names.map((name) => new Option(name, name, false, name === chosen)));
    byId("stops").replaceChildren(...this.usedStops.map((stop) => {
      const name = stop.category ?? `${stop.point.lat.toFixed(3)}, ${stop.point.lon.toFixed(3)}`;
      return html("li", {}, name, html("button", { type: "button", "aria-label": `Remove ${name}`, click: () => this.remove(stop) }, "×"));
    }));
  }

  restrictions() {
    const avoid = [...byId("avoid").elements].filter((box) => box.checked).map((box) => box.value);
    const figures = [...byId("vehicle").elements].filter((input) => input.value).map((input) => [input.dataset.limit, +input.value]);
    if (!avoid.length && !figures.length) return undefined;
    return { avoid: avoid.length ? avoid : undefined, vehicle: figures.length ? Object.fromEntries(figures) : undefined };
  }

  query() {
    const { fields, kind, usedStops } = this;
    const list = (stops) => ({ lats: stops.map(({ point }) => point.lat), lons: stops.map(({ point }) => point.lon) });
    const stops = usedStops.map((stop) => (stop.point ? { places: list([stop]) } : stop));
    const own = {
      route: () => (usedStops.length ? { via: usedStops } : {}),
      errands: () => ({ stops }),
      sequence: () => ({ stops }),
      orienteering: () => ({ stops, budget: fields.budget.value ? +fields.budget.value : "Infinity" }),
      tour: () => ({ visit: list(usedStops) }),
      multi_cost: () => ({ score: fields.score.value }),
      pareto: () => ({}),
      alternatives: () => ({ k: +fields.k.value, theta: +fields.theta.value }),
    }[kind]();
    return {
      cost: fields.cost.value,
      solver: fields.solver.value || undefined,
      time_limit_seconds: this.time_limit,
      ...(this.name && { graph: this.name }),
      restrictions: this.restrictions(),
      [kind]: { start: { point: this.start }, end: this.hasEnd ? { point: this.end } : undefined, ...own },
    };
  }
}
