// Files that are opened or dropped: a trace to match, places for a tour or a fleet, or its vehicles.

import { byId } from "./dom.js";
import { leaveExample } from "./examples.js";
import { notify } from "./notices.js";
import { readFile } from "./server.js";
import { edit, trip } from "./trip.js";
import { reworded } from "./verdict.js";

// The customers' loads are read by what the vehicles hold, so their file is kept.
let [customers, figures] = [undefined, []];

function leaveAt(time) {
  if (!trip.clock)
    Object.assign(trip, { clock: "depart_at", moment: `${trip.moment.slice(0, 11)}${time.padStart(5, "0")}` });
}

function takePlaces(places) {
  const isLoaded = ({ job }) => [...(job?.delivery ?? []), ...(job?.pickup ?? [])].some(Boolean);
  const depot = places.find(({ is_depot }) => is_depot) ?? places[0];
  const stops = places.filter((place) => place !== depot || isLoaded(place));
  Object.assign(trip, { start: { ...depot }, end: { ...depot }, stops });
  if (trip.kind !== "fleet") trip.kind = "tour";
  if (stops.some(({ job }) => job?.windows?.length || job?.duration_seconds)) leaveAt("06:00");
}

// Returns what is to be said of it.
async function read(file, trace) {
  const held = trip.vehicles.length ? figures : trip.capacity ? [["capacity", []]] : [];
  const found = await readFile(file, { trace, figures: trip.kind === "fleet" ? held : null });
  if (found.error) return [reworded(found.error.message)];
  if (found.places?.length === 0) return found.notes;
  leaveExample();
  trip.solver = "";
  if (found.trace) Object.assign(trip, { kind: "match", trace: found.trace });
  if (found.places) takePlaces(found.places);
  if (found.places) customers = file;
  if (!found.vehicles) return found.notes.map(reworded);
  Object.assign(trip, { kind: "fleet", vehicles: found.vehicles });
  figures = found.figures;
  if (found.first_shift) leaveAt(found.first_shift);
  return customers ? read(customers) : [];
}

// It does not tell the page.
export async function rereadCustomers() {
  if (customers) notify("file", await read(customers));
}

async function open(files, trace = false) {
  const notes = new Map();
  // Reading the vehicles reads the customers again, which outdates what was said of them.
  for (const file of files) {
    const before = trip.vehicles;
    const own = await read(file, trace);
    if (trip.vehicles !== before) notes.delete(customers);
    notes.set(file, own);
  }
  notify("file", ...notes.values());
  if (files.length) edit(trip, {}, true);
}

export function acceptFiles() {
  for (const input of document.querySelectorAll("[type=file]"))
    input.addEventListener("change", async () => {
      await open([...input.files], input === byId("trace-file"));
      input.value = "";
    });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    open([...event.dataTransfer.files]);
  });
}
