// The arguments and results of a route's handler, and the paging and ISP scoping that handlers share.
import type { Readable } from "node:stream";
import { Failure, quote } from "../../../common/failure.ts";
import { spoolWhole } from "../../../common/files.ts";
import { type Snapshot, withSnapshot } from "../../billing/snapshot.ts";
import { ispsBilled } from "../../billing/statements.ts";
import { lineFactsNamed } from "../../inventory/lines.ts";
import type { Author } from "../../ledger/audit.ts";
import { COUNTED_AHEAD, type Page, type Paging } from "../../ledger/pages.ts";
import type { LineFacts } from "../../rules/facts.ts";
import type { CollectorSettings } from "../../site/settings.ts";
import type { Site } from "../../site/site.ts";
import type { Throttle } from "../access/throttle.ts";
import type { Caller } from "./caller.ts";
import type { Input, Output, Params } from "./contract/endpoint.ts";

export interface Context {
  site: Site<CollectorSettings>;
  caller: Caller;
  /**
   * The ISP to which results must be limited. For an ISP caller it is their own; for staff, the one in the query, if
   * any.
   */
  isp: string | undefined;
  author: Author;
  nowMs: number;
  /** Aborted when the client of a slow route disconnects. */
  abandoned: AbortSignal;
  /** Whether the request has an Idempotency-Key header. */
  keyed: boolean;
  throttle: Throttle;
  baseUrl: string;
  setCookie(secret: string): void;
}

export interface Download {
  type: string;
  content: Readable;
  /** The file name to save the download under. Without one, the browser displays the content. */
  name?: string;
  headers?: Record<string, string>;
}

type Answer<Declared> = Declared extends { download: unknown } ? Download : Input<Declared, "response">;

export type Handlers<Declared> = {
  [Key in keyof Declared]: (
    call: Context & {
      params: Params<Key>;
      query: Output<Declared[Key], "query">;
      body: Declared[Key] extends { upload: true } ? Buffer : Output<Declared[Key], "body">;
    },
  ) => Answer<Declared[Key]> | Promise<Answer<Declared[Key]>>;
};

/**
 * Takes one page from a stream of slices. Counting stops `COUNTED_AHEAD` items after the offset, to avoid reading every
 * line.
 */
export async function pageFrom<Item>(slices: AsyncIterable<Item[]>, { offset, limit }: Paging): Promise<Page<Item>> {
  const page: Page<Item> = { items: [], total: 0, exact: true };
  for await (const slice of slices) {
    for (const item of slice) if (page.total++ >= offset && page.items.length < limit) page.items.push(item);
    if (page.total >= offset + COUNTED_AHEAD) return { ...page, total: offset + COUNTED_AHEAD, exact: false };
  }
  return page;
}

/**
 * Returns the ISP to limit a request to. An ISP that asks for another ISP gets 404, to hide whether that one exists.
 */
export function confine(site: Site, caller: Caller, asked: string | undefined): string | undefined {
  if (caller.isp === null) return asked === undefined ? undefined : ispsBilled(site, asked)[0];
  if (asked === undefined || asked === caller.isp) return caller.isp;
  throw new Failure({ place: "isp", cause: `there is no ISP ${quote(asked)}`, remedy: "Leave it out" }, "missing");
}

/** Finds the line in the path. Another ISP's line gets 404, to hide that the line exists. */
export function lineOf({ site, isp, params }: Context & { params: { line: string } }): LineFacts {
  return lineFactsNamed(site, params.line, isp);
}

export function inSnapshot<Result>(call: Context, work: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
  return withSnapshot(call.site, { nowMs: call.nowMs, stopping: call.abandoned }, work);
}

/**
 * Writes a download to a temporary file before sending any of it. A failure then gives an error status, not a truncated
 * file, and a slow client does not keep a snapshot open.
 */
export function spooled(call: Context, pieces: (snapshot: Snapshot) => AsyncIterable<string>): Promise<Readable> {
  return inSnapshot(call, (snapshot) => spoolWhole(pieces(snapshot)));
}

export function paged<Item, Shown>({ items, total, exact }: Page<Item>, show: (item: Item) => Shown) {
  return { items: items.map(show), total, total_is_exact: exact };
}

/** Takes one page from a list that is already in memory. */
export function sliced<Item, Shown>(all: Item[], { offset, limit }: Paging, show: (item: Item) => Shown) {
  return paged({ items: all.slice(offset, offset + limit), total: all.length, exact: true }, show);
}
