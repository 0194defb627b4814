import { addCell, emptyColumn, SYS_UPTIME, stampReply, type Walk } from "./column.ts";
import { SnmpFault } from "./fault.ts";
import { envelopeBytes, type Link, sendRequests, valueBytes } from "./link.ts";

/** Reads chosen rows of some columns with GET, and gives them as a walk would. `indexes` must be in order. */
export async function getRows(link: Link, oids: string[], indexes: string[]): Promise<Walk> {
  const result: Walk = { columns: oids.map(emptyColumn), fault: null, stamp: null };
  const wanted = indexes.flatMap((index) =>
    result.columns.map((column) => ({ column, index, oid: `${column.oid}.${index}` })),
  );
  const envelope = envelopeBytes(link);
  const rowBytes = oids.reduce((sum, oid) => sum + valueBytes(link, oid), 0);
  let uptime = [`${SYS_UPTIME}.0`];
  const ending = await sendRequests(link, (budgetBytes) => {
    if (wanted.length === 0) return undefined;
    const rows = (budgetBytes - envelope) / rowBytes;
    const asked = wanted.slice(0, Math.max(1, Math.floor((rows >= 1 ? Math.floor(rows) : rows) * oids.length)));
    return {
      bytes: envelope + (asked.length * rowBytes) / oids.length,
      isSingleValue: asked.length === 1,
      async send(timeoutMs) {
        const reply = await link.client.get([...asked.map(({ oid }) => oid), ...uptime], timeoutMs);
        if (asked.some(({ oid }, at) => reply.varbinds[at]?.oid !== oid)) {
          throw new SnmpFault("garbled", "the reply does not match the request");
        }
        const stamp = stampReply(result, reply.timeMs, reply.varbinds[asked.length]);
        for (const [at, { column, index }] of wanted.splice(0, asked.length).entries()) {
          const cell = reply.varbinds[at];
          if (cell) addCell(column, index, cell, stamp);
        }
        return reply.bytes;
      },
      skipValue(fault) {
        if (fault.oid && uptime.includes(fault.oid)) {
          uptime = [];
          return true;
        }
        const at = asked.length === 1 ? 0 : asked.findIndex(({ oid }) => oid === fault.oid);
        if (at < 0) return false;
        wanted.splice(at, 1);
        if (fault.kind !== "noSuchName") result.fault ??= fault;
        return true;
      },
    };
  });
  result.fault = ending ?? result.fault;
  for (const column of result.columns) column.whole = result.fault === null;
  return result;
}
