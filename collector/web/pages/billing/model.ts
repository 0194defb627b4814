import type { Answer, ItemOf } from "../../data/client.ts";

export type Statement = Answer<"GET /periods/:period">["statements"][number];

/** The period being viewed, for one ISP or (when `isp` is undefined) for all. */
export interface Scope {
  period: string;
  isp: string | undefined;
}

export type BillingRecord = ItemOf<"GET /periods/:period/records">;
