// A text box that suggests towns, streets and places, and reads coordinates.

import { html } from "./dom.js";
import { map, pointOf } from "./map.js";
import { notify } from "./notices.js";
import { search } from "./server.js";
import { listed, plain, readPoint, spelled } from "./words.js";

let boxes = 0;

// `pick` gets a suggestion. `more(text)` gives those to put first.
export function searchBox(title, pick, more = () => []) {
  const id = `suggestions-${boxes++}`;
  const keepFocus = (event) => event.preventDefault();
  const list = html("ul", { id, role: "listbox", "aria-label": "Suggestions", mousedown: keepFocus });
  const input = html("input", {
    role: "combobox",
    "aria-label": title,
    placeholder: title,
    "aria-controls": id,
    spellcheck: false,
  });
  let [found, active, pending] = [[], 0, undefined];

  function offer(suggestions, index = 0, lack = "Nothing has that name") {
    [found, active] = [suggestions ?? [], index];
    const options = found.map(({ name, point, kind, town }, i) => {
      const attributes = {
        id: `${id}-${i}`,
        role: "option",
        "aria-selected": i === active,
        click: () => take(found[i]),
      };
      return html("li", attributes, name ?? spelled(point), html("small", {}, listed(kind && plain(kind), town)));
    });
    list.replaceChildren(...options);
    if (suggestions && !found.length) list.append(html("li", { role: "option", "aria-disabled": true }, lack));
    list.hidden = !suggestions;
    input.ariaExpanded = Boolean(suggestions);
    input.setAttribute("aria-activedescendant", found.length ? `${id}-${active}` : "");
  }

  function close() {
    offer();
    input.value = input.defaultValue;
  }

  function take({ name, point, category }) {
    close();
    notify("search");
    pick(category ? { category } : { name, point });
  }

  async function suggest(text) {
    const point = readPoint(text);
    const { found: named = [], error } = point
      ? { found: [{ point }] }
      : text.trim()
        ? await search(text, pointOf(map.getCenter()))
        : {};
    const all = [...more(text.trim().toLowerCase()), ...named];
    if (input.value === text && input === document.activeElement)
      offer(all.length || text ? all : undefined, 0, error?.message);
    return { all, error };
  }

  // Leaving the box takes what was typed, as Enter does.
  async function leave() {
    const [text, index] = [input.value, active];
    if (!text.trim() || text === input.defaultValue) return close();
    offer();
    const { all, error } = await pending;
    if (input.value !== text) return;
    if (all.length) return take(all[index] ?? all[0]);
    close();
    notify("search", error?.message ?? `${title}: nothing is called “${text}”.`);
  }

  const refresh = () => {
    pending = suggest(input.value);
  };
  input.addEventListener("input", refresh);
  input.addEventListener("focus", () => (input.value ? input.select() : refresh()));
  input.addEventListener("blur", leave);
  input.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: found.length - 1 }[event.key];
    if (event.key === "Escape") close();
    if (step !== undefined && found.length) {
      event.preventDefault();
      offer(found, (active + step) % found.length);
    }
    if (event.key !== "Enter") return;
    await pending;
    if (found.length) take(found[active]);
  });
  offer();
  return [input, list];
}
