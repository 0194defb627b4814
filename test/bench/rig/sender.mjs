// Stands in for an agent, so that a collector can be loaded beyond what two cores could poll.
import { createClient } from "../../../dist/agent/delivery/client.js";
import { packPoll, sealBatch } from "../../../dist/agent/protocol.js";
import { Secret } from "../../../dist/common/secret.js";

export async function sender(site, name, port) {
  const agent = { id: name, collector: `http://127.0.0.1:${port}`, token: new Secret(await site.token(name)) };
  const client = createClient({ file: "agent.yaml", agent });
  const spool = {
    batches: 0,
    readings: 0,
    bytes: 0,
    limitBytes: 1e9,
    oldestMs: null,
    setAside: 0,
    thinned: 0,
    fault: null,
  };
  return {
    client,
    /** Resolves when the collector has committed the polls. */
    async send(polls) {
      const report = { agent: name, version: "bench", clockMs: Date.now(), spool, clockStepsMs: [] };
      const receipt = await client.deliver(
        { report, batches: [await sealBatch(polls.map(packPoll))] },
        new AbortController().signal,
      );
      if (receipt.refused.length > 0) throw new Error(receipt.refused[0].cause);
    },
  };
}
