// All that the page asks of its server.

import { byId } from "./dom.js";

export const authorization = () => (sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {});

async function ask(path, parameters, options = {}) {
  try {
    const headers = { ...options.headers, ...authorization() };
    const reply = await fetch(`${path}?${new URLSearchParams(parameters)}`, { ...options, headers });
    const body = await reply.json();
    const milliseconds = +reply.headers.get("Server-Timing").split("=")[1];
    return reply.ok ? { ...body, milliseconds } : { error: body.error ?? body };
  } catch {
    return { error: { message: "The explorer's server does not answer." } };
  }
}

const post = (type, body, signal) => ({ method: "POST", headers: { "Content-Type": type }, body, signal });

// The token is kept until the tab is closed.
async function signIn() {
  const answer = await ask("setup");
  if (answer.error?.code !== "Unauthenticated") return answer;
  byId("refused").hidden = !sessionStorage.token;
  byId("sign-in").showModal();
  await new Promise((resolve) => byId("sign-in").addEventListener("close", resolve, { once: true }));
  sessionStorage.token = byId("token").value.replace(/[^!-~]/g, "");
  return signIn();
}

export const setup = await signIn();
if (setup.error) throw new Error(setup.error.message);
export const [graph] = setup.graphs;

export const forServer = (query) => ({ ...(setup.graph && { graph: setup.graph }), ...query });

export function solve(query, signal) {
  const body = JSON.stringify({ time_limit_seconds: setup.time_limit, ...forServer(query) });
  return ask("solve", {}, post("application/json", body, signal));
}

export const search = (text, near) => ask("search", { text, ...near });

export const liveState = () => ask("live");

export const backdropOf = (box) => ask("backdrop", box);

export const roadAt = (point, radius) => ask("road", { ...point, radius });

export async function openingHours(ids) {
  const places = ids.map((id) => ["place", id]);
  return (await ask("hours", places)).hours ?? {};
}

export const readFile = (file, { trace = false, figures = null }) =>
  ask("read", { name: file.name, trace, figures: JSON.stringify(figures) }, post("application/octet-stream", file));
