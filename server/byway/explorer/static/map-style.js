// How the map looks. The server's tiles have the layers roads, towns, places and traffic.

const [INK, RED] = ["#3d4651", "#c5221f"];
const get = (name) => ["get", name];
const byZoom = (...stops) => ["interpolate", ["exponential", 1.5], ["zoom"], ...stops];

// For tracks, lanes, streets, tertiary, secondary and primary roads, trunk roads and motorways.
const byClass = (values) => ["step", get("class"), ...values.flatMap((value, i) => (i ? [i, value] : [value]))];
const FILLS = ["#fff", "#fff", "#fff", "#fff", "#fff3c4", "#ffe09a", "#fdc583", "#f9b072"];
const CASINGS = ["#cdc8bc", "#bdb7a9", "#aea796", "#a29a88", "#c4a955", "#cc9a3c", "#cc8636", "#c9712a"];

function width(casing) {
  const at = (widths, more) => ["+", more, ["*", byClass(widths), ["case", get("is_link"), 0.6, 1]]];
  return byZoom(
    8,
    at([0, 0, 0, 0, 0.2, 0.4, 0.8, 1], casing * 0.5),
    12,
    at([0, 0.3, 0.6, 1.6, 2.4, 3, 3.4, 3.8], casing * 0.9),
    14,
    at([0.8, 1.4, 3, 4.5, 5.5, 6.5, 7, 7.5], casing * 1.4),
    18,
    at([7, 9, 18, 22, 24, 26, 28, 30], casing * 2),
  );
}

// `more` holds further properties of a layer, such as its filter.
function layer(id, type, source, paint, more) {
  const [name, part] = source.split(".");
  return { id, type, source: name, ...(part && { "source-layer": part }), paint, ...more };
}

function line(id, source, colour, width, { dashes, order = 0, ...more } = {}) {
  const paint = { "line-color": colour, "line-width": width, ...(dashes && { "line-dasharray": dashes }) };
  const layout = { "line-cap": "round", "line-join": "round", "line-sort-key": order };
  return layer(id, "line", source, paint, { layout, ...more });
}

function label(id, source, colour, own, more) {
  const paint = { "text-color": colour, "text-halo-color": "#fffffff0", "text-halo-width": 1.4 };
  const layout = { "text-field": get("name"), "text-font": ["regular"], "text-letter-spacing": 0.02, ...own };
  return layer(id, "symbol", source, paint, { layout, ...more });
}

function dots(id, radius, fill, stroke, { source = id, ...more } = {}) {
  const paint = { "circle-radius": radius, "circle-color": fill, "circle-stroke-color": stroke };
  return layer(id, "circle", source, { ...paint, "circle-stroke-width": 1.5 }, more);
}

const isShut = ["in", get("state"), ["literal", ["closed", "part-time"]]];
const byState = (state, colour, otherwise) => ["match", get("state"), state, colour, otherwise];
const roads = { filter: ["!", get("is_ferry")], order: get("class") };
const closed = { filter: isShut, dashes: [1.5, 1], layout: {} };
const routeWidth = (more) =>
  byZoom(10, ["+", more, ["case", get("is_chosen"), 4, 2.5]], 17, ["+", more, ["case", get("is_chosen"), 8, 5]]);
const routes = { order: ["case", get("is_chosen"), 1, 0] };

const ofKind = (kind) => ({ filter: ["==", get("kind"), kind] });
const WATER = "#b5d5ec";

const LAYERS = [
  layer("green", "fill", "backdrop", { "fill-color": "#d5e8c6" }, ofKind("green")),
  layer("water", "fill", "backdrop", { "fill-color": WATER }, ofKind("water")),
  line("rivers", "backdrop", WATER, byZoom(9, 1.5, 17, 12), ofKind("river")),
  line("railways", "backdrop", "#9aa0a8", byZoom(10, 0.8, 17, 2.5), { ...ofKind("railway"), dashes: [4, 2] }),
  line("ferries", "map.roads", "#5b93c9", 1.5, { filter: get("is_ferry"), dashes: [3, 3] }),
  line("casings", "map.roads", byClass(CASINGS), width(1), roads),
  line("roads", "map.roads", byClass(FILLS), width(0), roads),
  layer("reach", "fill", "reach", { "fill-color": get("colour"), "fill-opacity": 0.2 }),
  line("reach-edges", "reach", get("colour"), 1.2),
  line("closed", "traffic.traffic", byState("closed", RED, "#8a93a0"), byZoom(10, 1.2, 17, 6), closed),
  layer("areas", "fill", "areas", { "fill-color": RED, "fill-opacity": 0.15 }),
  line("area-edges", "areas", RED, 2),
  line("draft", "draft", RED, 2, { dashes: [2, 2] }),
  dots("corners", 4, "#fff", RED, { source: "draft" }),
  label("places", "map.places", "#7a5c8f", { "text-size": 11, "text-max-width": 8 }, { minzoom: 16 }),
  label(
    "streets",
    "map.roads",
    INK,
    { "symbol-placement": "line", "text-size": byZoom(12, 10, 18, 14), "symbol-sort-key": ["-", get("class")] },
    { filter: [">=", ["+", ["zoom"], get("class")], 15], minzoom: 12 },
  ),
  label(
    "numbers",
    "map.roads",
    "#8a4b12",
    {
      "text-field": get("ref"),
      "text-font": ["medium"],
      "text-size": 11,
      "symbol-placement": "line",
      "symbol-spacing": 400,
      "text-padding": 30,
      "text-rotation-alignment": "viewport",
    },
    { filter: ["all", [">=", get("class"), 5], ["!", get("is_link")]] },
  ),
  line("route-casings", "routes", "#fff", routeWidth(3), routes),
  line("routes", "routes", ["case", get("is_walked"), "#7d8794", get("colour")], routeWidth(0), routes),
  line("rides", "rides", get("colour"), byZoom(10, 5, 17, 9)),
  line("jams", "traffic.traffic", byState("slow", "#f29900", RED), byZoom(10, 2.5, 17, 6), { filter: ["!", isShut] }),
  line("gaps", "gaps", RED, 2.5, { dashes: [1, 2] }),
  line("step", "step", "#ffd400", byZoom(10, 4, 17, 8)),
  dots("fixes", byZoom(10, 3, 17, 5), "#e8590c", "#fff"),
  dots("steps", 3, "#fff", INK, { minzoom: 13 }),
  dots("blockers", 7, RED, "#fff"),
  // A rank is 0 for a city, then a town, a village, a suburb and anything smaller.
  label("towns", "map.towns", ["step", get("rank"), "#1d2733", 3, "#5d6570"], {
    "text-font": ["medium"],
    "text-size": ["match", get("rank"), 0, 18, 1, 15, 2, 13, 3, 12.5, 11],
    "symbol-sort-key": get("rank"),
    "text-padding": 6,
    "text-max-width": 8,
  }),
];

export function mapStyle(vectorSource, onlineTiles) {
  const drawn = new Set(LAYERS.filter((one) => !one["source-layer"]).map((one) => one.source));
  const empty = { type: "geojson", data: { type: "FeatureCollection", features: [] } };
  const online = { type: "raster", tiles: [onlineTiles.replace("{s}", "a")], tileSize: 256, maxzoom: 19 };
  return {
    version: 8,
    glyphs: "unused/{fontstack}/{range}",
    sources: {
      map: vectorSource("tiles"),
      traffic: vectorSource("traffic"),
      ...(onlineTiles && { online }),
      ...Object.fromEntries([...drawn].map((name) => [name, empty])),
    },
    layers: [
      { id: "ground", type: "background", paint: { "background-color": "#f5f3ed" } },
      ...(onlineTiles ? [{ id: "online", type: "raster", source: "online" }] : []),
      ...LAYERS,
    ],
  };
}
