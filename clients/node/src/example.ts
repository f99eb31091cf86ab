// Asks a Byway server for one route, and then for several in a stream.
// Usage: node dist/example.js [HOST:PORT]

import { credentials } from "@grpc/grpc-js";
import { statusToJSON } from "./gen/byway/v1/answer.js";
import {
  PlannerServiceClient,
  type SolveResponse,
  type SolveStreamResponse,
} from "./gen/byway/v1/planner.js";
import { Query } from "./gen/byway/v1/query.js";

// Without the option, gRPC sends even a loopback call to `https_proxy`.
const planner = new PlannerServiceClient(process.argv[2] ?? "127.0.0.1:50051", credentials.createInsecure(), {
  "grpc.enable_http_proxy": 0,
});
const start = { point: { lat: 49.41, lon: 8.665 } };
const end = { point: { lat: 49.405, lon: 8.7 } };

async function unary(): Promise<void> {
  const query = Query.fromPartial({
    restrictions: { avoid: ["toll"], vehicle: { height: 3.8 } },
    errands: { start, end, stops: [{ category: "fuel" }, { category: "pharmacy" }] },
  });
  const { answer } = await new Promise<SolveResponse>((resolve, reject) =>
    planner.solve({ query }, (error, response) => (error ? reject(error) : resolve(response))),
  );
  const route = answer?.routes[0];
  const places = route?.visits.map((visit) => visit.placeName).join(", ");
  console.log(route ? `errands: ${route.cost.toFixed(0)} by ${places}` : `no route: ${answer?.reason}`);
}

async function stream(): Promise<void> {
  const call = planner.solveStream();
  // One message carries many queries. Answers come as they finish, and a bad query fails alone.
  const queries = ["toll", "ferry", "dragons"].map((label) =>
    Query.fromPartial({ id: label, restrictions: { avoid: [label] }, route: { start, end } }),
  );
  call.write({ queries });
  call.end();
  for await (const { answers } of call as AsyncIterable<SolveStreamResponse>) {
    for (const { id, status, routes, error, reason } of answers) {
      console.log(`${id}: ${statusToJSON(status)} ${routes[0]?.cost.toFixed(0) ?? error?.message ?? reason}`);
    }
  }
}

try {
  await unary();
  await stream();
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 1;
} finally {
  planner.close();
}
