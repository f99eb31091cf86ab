// Follows the server's live files: their age, a refusal, and each change.

import { byId } from "./dom.js";
import { notify } from "./notices.js";
import { graph, liveState } from "./server.js";
import { duration } from "./words.js";

const POLL_MILLISECONDS = 2000;

export let edition = "";

export async function watchLiveFiles(onChange) {
  while (graph.live) {
    const { written, age_seconds = 0, error } = await liveState();
    if (written) {
      byId("age").textContent = `, ${duration(age_seconds)} old`;
      notify("live", error && `The live file was refused, so its last good state is shown: ${error}`);
      const isChanged = edition && edition !== String(written);
      edition = String(written);
      if (isChanged) onChange();
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}
