// What the user must not miss. It is shown over the map, which is always in sight.

import { button, byId, html } from "./dom.js";

const notices = new Map();

// Each topic has one notice at most. No lines remove it.
export function notify(topic, ...lines) {
  const text = lines.flat().filter(Boolean).join("\n");
  if (text === (notices.get(topic)?.firstChild.textContent ?? "")) return;
  notices.get(topic)?.remove();
  notices.delete(topic);
  if (!text) return;
  const dismiss = button({ "aria-label": "Dismiss", class: "remove", click: () => notify(topic) }, "×");
  notices.set(topic, html("div", { "data-topic": topic }, html("p", {}, text), dismiss));
  byId("notices").append(notices.get(topic));
}
