import type { Answer } from "../../data/client.ts";

export type Line = Answer<"GET /lines/:line">;

export type Standing = NonNullable<Line["standing"]>;

export type Series = Answer<"GET /lines/:line/series">;

export type Health = Answer<"GET /lines/:line/health">;

/** What the graphs of a line and of a port have in common. */
export type RateSeries = Pick<Series, keyof Series & keyof Answer<"GET /devices/:device/traffic">>;
