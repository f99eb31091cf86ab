// All that the page asks of its server.

async function ask(path, parameters, options) {
  try {
    const reply = await fetch(`${path}?${new URLSearchParams(parameters)}`, options);
    const body = await reply.json();
    const milliseconds = +reply.headers.get("Server-Timing").split("=")[1];
    return reply.ok ? { ...body, milliseconds } : { error: body.error ?? body };
  } catch {
    return { error: { message: "The explorer's server does not answer." } };
  }
}

const post = (type, body, signal) => ({ method: "POST", headers: { "Content-Type": type }, body, signal });

export const setup = await ask("setup");
if (setup.error) throw new Error(setup.error.message);
export const [graph] = setup.graphs;

export const forServer = (query) => ({ ...(setup.graph && { graph: setup.graph }), ...query });

export function solve(query, signal) {
  const body = JSON.stringify({ time_limit_seconds: setup.time_limit, ...forServer(query) });
  return ask("solve", {}, post("application/json", body, signal));
}

export const search = async (text, near) => (await ask("search", { text, ...near })).found ?? [];

export const roadAt = (point, radius) => ask("road", { ...point, radius });

export async function openingHours(ids) {
  const places = ids.map((id) => ["place", id]);
  return (await ask("hours", places)).hours ?? {};
}

export const readFile = (file, isTrace) =>
  ask("read", { name: file.name, trace: isTrace }, post("application/octet-stream", file));
