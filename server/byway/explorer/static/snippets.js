// The query as Python, as curl and as a command, for copying.

import { button, byId } from "./dom.js";
import { pointsOf } from "./query.js";
import { authorization, forServer, graph, setup } from "./server.js";
import { trip } from "./trip.js";

// They open the files that the page's server has open; or else they ask that server.
const [FILE, ...LIVE] = setup.files;
const ADDRESS = `${location.hostname}:${setup.port}`;
const { stringify } = JSON;

const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${String(word).replaceAll("'", "'\\''")}'`);
// A long query would not fit a command's arguments.
const asInput = (query) => ` <<'END'\n${stringify(forServer(query))}\nEND`;
const isTooRich = () => ["json", "match", "fleet"].includes(trip.kind);

function curl(query) {
  const token = authorization().Authorization ? ' -H "Authorization: Bearer $BYWAY_TOKEN"' : "";
  return `curl ${quoted(new URL("solve", location.href).href)}${token} -H 'Content-Type: application/json' --data-binary @-${asInput(query)}`;
}

const OPENING = FILE
  ? `planner = Planner.open(${stringify(FILE)}${LIVE.length ? `, live=${stringify(LIVE)}` : ""})`
  : `planner = Planner.connect(${stringify(ADDRESS)})`;
const TARGET = FILE ? [FILE, ...LIVE.flatMap((file) => ["--live", file])] : [graph.name, "--server", ADDRESS];

function python(query) {
  if (isTooRich()) {
    const imports =
      "from google.protobuf.json_format import Parse\n\nfrom byway.v1.query_pb2 import Query\nfrom byway_client import Planner";
    return `${imports}\n\n${OPENING}\nprint(planner.solve(Parse(${stringify(stringify(forServer(query)))}, Query())).message)`;
  }
  const list = (items) => `[${items.join(", ")}]`;
  const named = (fields) => Object.entries(fields).map(([name, value]) => `${name}=${literal(value, name)}`);
  const stop = ({ category, places, ...rest }) =>
    Object.keys(rest).length
      ? `Stop(${[literal(category ?? places), ...named(rest)].join(", ")})`
      : literal(category ?? places);
  function literal(value, name) {
    if (name === "stop") return stop(value);
    if (name === "stops") return list(value.map(stop));
    if (name === "stays") return list(value.map((stay) => `Stay(${named(stay).join(", ")})`));
    if (name === "windows")
      return list(value.map(({ earliest, latest }) => `(${literal(earliest)}, ${literal(latest)})`));
    if (value?.point) return `(${value.point.lat}, ${value.point.lon})`;
    if (value?.lats) return list(pointsOf(value).map((point) => literal({ point })));
    if (Array.isArray(value)) return list(value.map((item) => literal(item)));
    return value === true ? "True" : value === "NaN" ? 'float("nan")' : (stringify(value) ?? "None");
  }
  const {
    [trip.kind]: { start, end, ...own },
    restrictions = {},
    ...settings
  } = forServer(query);
  const { closed_edge_names, ...others } = restrictions;
  const fields = { ...(start && { start, end }), ...own, ...others, ...settings };
  const parts = named({ ...fields, ...(closed_edge_names && { closed_edges: closed_edge_names }) });
  const classes = ["Planner", ...["Stay", "Stop"].filter((name) => parts.some((part) => part.includes(`${name}(`)))];
  const call = `planner.${trip.kind}(\n${parts.map((part) => `    ${part},\n`).join("")})`;
  return `from byway_client import ${classes.join(", ")}\n\n${OPENING}\nprint(${call})`;
}

function command(query) {
  const { restrictions = {}, [trip.kind]: own = {} } = query;
  const stays = own.stops ?? own.stays ?? [];
  // These have no flags, or need a file.
  if (isTooRich() || restrictions.avoid_areas || stays.some((stay) => stay.opening_hours))
    return ["byway", "batch", ...TARGET].map(quoted).join(" ") + asInput(query);
  const at = ({ lat, lon }) => `${lat},${lon}`;
  const pairs = (values = {}) => Object.entries(values).map((entry) => entry.join("="));
  const picked = (fields, ...names) => Object.fromEntries(names.map((name) => [name, fields[name]]));
  const flags = {
    from: [(own.start ?? own.place)?.point ?? pointsOf(own.places)].flat().map(at),
    to: own.end && at(own.end.point),
    via: own.via?.map(({ point }) => at(point)),
    visit: pointsOf(own.visit).map(at),
    stop: [own.stops ?? own.stop ?? []].flat().map(({ category, places }) => category ?? `@${at(pointsOf(places)[0])}`),
    stay: stays.flatMap(({ duration_seconds }, i) => (duration_seconds ? `${i}=${duration_seconds}` : [])),
    window: stays.flatMap(({ windows = [] }, i) =>
      windows.map(({ earliest = "", latest = "" }) => `${i}=${earliest}..${latest}`),
    ),
    budget: own.budget ?? own.budgets,
    ...picked(own, "score", "k", "theta", "inbound"),
    avoid: restrictions.avoid,
    vehicle: pairs(restrictions.vehicle),
    close: restrictions.closed_edge_names,
    speed: query.speed?.kmh,
    max_speed: query.speed?.max_kmh,
    transit: query.transit && true,
    battery: query.battery?.vehicle,
    start_charge: query.battery && `${query.battery.start_percent}%`,
    weigh: pairs(query.preferences),
    ...picked(query, "cost", "solver", "depart_at", "arrive_by", "leave_late", "ignore_live", "steps"),
  };
  const words = Object.entries(flags).flatMap(([name, values = []]) =>
    [values].flat().flatMap((value) => [`--${name.replace("_", "-")}`, ...(value === true ? [] : [value])]),
  );
  return ["byway", trip.kind.replace("_", "-"), ...TARGET, ...words].map(quoted).join(" ");
}

export function offerCopies(query) {
  const buttons = Object.entries({ Python: python, curl, command }).map(([name, write]) => {
    const click = () => {
      byId("snippet").textContent = write(query);
      getSelection().selectAllChildren(byId("snippet"));
      // Without the clipboard, it stays selected.
      navigator.clipboard?.writeText(write(query)).catch(() => {});
    };
    return button({ click }, name);
  });
  byId("copies").replaceChildren(byId("copies").firstChild, ...buttons);
  byId("snippet").textContent = "";
  byId("json").textContent = stringify(query);
}
