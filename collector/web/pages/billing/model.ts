import type { Answer, ItemOf } from "../../data/client.ts";

export type Statement = Answer<"GET /periods/:period">["statements"][number];

/** One period, of one ISP or of all. */
export interface Scope {
  period: string;
  isp: string | undefined;
}

export type BillingRecord = ItemOf<"GET /periods/:period/records">;
