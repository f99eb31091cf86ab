// Ties the parts together: every change of the trip is shown, kept in the URL, and asked.

import { recall, remember } from "./address.js";
import { byId } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { offerExamples, showExample } from "./examples.js";
import { acceptFiles } from "./files.js";
import { offerForm, showForm } from "./form.js";
import { edition, watchLiveFiles } from "./live.js";
import { moveTo, positionsOf, showTraffic } from "./map.js";
import { showPins } from "./pins.js";
import { offerStops, showPlaces } from "./places.js";
import { dayPlot } from "./plots.js";
import { toQuery } from "./query.js";
import { describeRoutes, reachFeatures, showAnswer } from "./result.js";
import { solve } from "./server.js";
import { offerCopies } from "./snippets.js";
import { offerTools, showTools } from "./tools.js";
import { freshTrip, needs, trip, usedPlaces } from "./trip.js";

let asking;

function queryOrFault() {
  try {
    const query = { ...toQuery() };
    return [query, trip.kind === "match" && !query.match.points && "Open a trace to match it."];
  } catch (error) {
    return [{}, `That is not JSON: ${error.message}`];
  }
}

async function ask({ moves, replacesUrl }) {
  byId("result").ariaBusy = true;
  asking?.abort();
  asking = new AbortController();
  const { signal } = asking;
  const [query, fault] = queryOrFault();
  const named = showPlaces();
  showForm();
  showPins();
  showTools();
  showExample();
  showTraffic(query, edition);
  offerCopies(query);
  remember(query, replacesUrl);

  const answer = fault ? { error: { message: fault } } : await solve(query, signal);
  await named;
  const routes = await describeRoutes(query, answer);
  if (signal.aborted) return;
  const covered = showAnswer(query, answer, routes);
  offerDownloads(routes, reachFeatures(query, answer));
  if (moves) moveTo(covered.concat(positionsOf(usedPlaces())));
  byId("result").ariaBusy = false;

  if (!needs("moment") || answer.error || query.battery || !["route", "errands", "sequence"].includes(trip.kind))
    return;
  const plot = await dayPlot(query, signal);
  if (!signal.aborted) byId("plot").replaceChildren(plot);
}

function start() {
  if (!recall()) Object.assign(trip, freshTrip());
  ask({ moves: true, replacesUrl: true });
}

offerForm();
offerStops();
offerTools();
offerExamples();
acceptFiles();
addEventListener("edit", ({ detail }) => ask({ moves: detail }));
addEventListener("popstate", start);
addEventListener("choice", () => remember(queryOrFault()[0], true));
watchLiveFiles(() => ask({ replacesUrl: true }));
start();
