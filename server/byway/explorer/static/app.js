// Ties the parts together: every change of the trip is shown, kept in the URL, and asked.

import { recall, remember } from "./address.js";
import { byId } from "./dom.js";
import { exampleTrip, offerExamples } from "./examples.js";
import { acceptFiles, offerDownloads } from "./files.js";
import { offerForm, showForm } from "./form.js";
import { moveTo, positionsOf, showTraffic } from "./map.js";
import { showPins } from "./pins.js";
import { offerStops, showPlaces } from "./places.js";
import { dayPlot } from "./plots.js";
import { describeRoutes, reachFeatures, showAnswer } from "./result.js";
import { graph, solve } from "./server.js";
import { offerCopies } from "./snippets.js";
import { offerTools, showTools } from "./tools.js";
import { needs, toQuery, trip, usedPlaces } from "./trip.js";

const LIVE_MILLISECONDS = 30_000;

let asking;
let liveState = 0;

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
  showTraffic(query, liveState);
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

  if (!needs("moment") || answer.error || !["route", "errands", "sequence"].includes(trip.kind)) return;
  const plot = await dayPlot(query, signal);
  if (!signal.aborted) byId("plot").replaceChildren(plot);
}

function start() {
  if (!recall()) Object.assign(trip, exampleTrip(0));
  ask({ moves: true, replacesUrl: true });
}

offerForm();
offerStops();
offerTools();
offerExamples();
acceptFiles();
addEventListener("edit", ({ detail }) => ask({ moves: detail }));
addEventListener("popstate", start);
if (graph.live) setInterval(() => showTraffic(queryOrFault()[0], ++liveState), LIVE_MILLISECONDS);
start();
