// The map, and how things are drawn on it.

import { byId, html } from "./dom.js";
import { mapStyle } from "./map-style.js";
import { authorization, backdropOf, setup } from "./server.js";

const [south, west, north, east] = setup.bounds;
const tileUrl = (path) => `${new URL(path, location.href)}/{z}/{x}/{y}`;

export const map = new maplibregl.Map({
  container: "map",
  style: mapStyle((path) => ({ type: "vector", tiles: [tileUrl(path)], maxzoom: 14 }), setup.tiles),
  bounds: [west, south, east, north],
  maxZoom: 19,
  maxPitch: 0,
  dragRotate: false,
  attributionControl: false,
  transformRequest: (url) => ({ url, headers: url.startsWith(`${location.origin}/`) ? authorization() : {} }),
  localIdeographFontFamily: "system-ui, sans-serif",
});
map.touchZoomRotate.disableRotation();
map.keyboard.disableRotation();
map.addControl(new maplibregl.NavigationControl({ showCompass: false }), "bottom-right");
map.addControl(new maplibregl.ScaleControl(), "bottom-left");
// New tiles abort the loading of the old, which is no fault.
map.on("error", ({ error }) => error.message === "AbortError" || console.error(error));
await map.once("style.load");
// The browser's fonts then draw every script, so none is shipped. This version has no option for it.
map.style.glyphManager._doesCharSupportLocalGlyph = () => true;

const link = html("a", { href: "https://www.openstreetmap.org/copyright" }, "OpenStreetMap");
byId("credit").append(...(setup.is_map ? ["© ", link, " contributors "] : []), setup.credit);

export const feature = (type, coordinates, properties = {}) => ({
  type: "Feature",
  geometry: { type, coordinates },
  properties,
});
export const positionOf = ({ lat, lon }) => [lon, lat];
export const positionsOf = (places) => places.flatMap(({ point }) => (point ? [positionOf(point)] : []));
export const pointOf = (at) => ({ lat: +at.lat.toFixed(6), lon: +at.wrap().lng.toFixed(6) });

export const draw = (source, features) => map.getSource(source).setData({ type: "FeatureCollection", features });

// With a margin, so that it is there when the map is dragged.
async function showBackdrop() {
  const seen = map.getBounds();
  const [[west, south], [east, north]] = seen.toArray();
  const [across, up] = [(east - west) / 2, (north - south) / 2];
  const { features } = await backdropOf({
    west: west - across,
    south: south - up,
    east: east + across,
    north: north + up,
  });
  if (features && String(seen) === String(map.getBounds())) draw("backdrop", features);
}
map.on("moveend", showBackdrop);
showBackdrop();

export function decodePolyline(text = "") {
  const positions = [];
  const at = [0, 0];
  for (let i = 0, axis = 0; i < text.length; axis ^= 1) {
    let zigzag = 0;
    for (let scale = 1, digit = 32; digit >= 32; scale *= 32) {
      digit = text.charCodeAt(i++) - 63;
      zigzag += (digit & 31) * scale;
    }
    at[axis] += zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
    if (axis) positions.push([at[1] / 1e6, at[0] / 1e6]);
  }
  return positions;
}

export function moveTo(positions, animate = false) {
  if (!positions.length) return;
  const bounds = positions.reduce((box, position) => box.extend(position), new maplibregl.LngLatBounds());
  const margin = Math.min(byId("map").clientWidth, byId("map").clientHeight) / 9;
  const padding = { top: margin + 35, bottom: margin, left: margin, right: margin };
  map.fitBounds(bounds, { padding, maxZoom: 16.5, animate, duration: 500 });
}

let trafficUrl = tileUrl("traffic");

// Colours what is closed to the query, and what live costs slow down.
export function showTraffic({ restrictions, ignore_live }, edition) {
  const url = `${tileUrl("traffic")}?${new URLSearchParams({ query: JSON.stringify({ restrictions, ignore_live }), edition })}`;
  if (url !== trafficUrl) map.getSource("traffic").setTiles([url]);
  trafficUrl = url;
}
