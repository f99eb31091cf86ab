// Starts the page, or says why it cannot.

import { byId } from "./dom.js";

try {
  await import("./app.js");
} catch (error) {
  const cause = /webgl/i.test(error.message) ? "its map needs WebGL, which this browser lacks" : error.message;
  Object.assign(byId("status"), { textContent: `The explorer cannot start: ${cause}`, className: "failed" });
  byId("result").ariaBusy = false;
}
