import type { Answer, ItemOf } from "../../data/client.ts";

export type Enforcement = Answer<"GET /enforcement">;

export type Measure = ItemOf<"GET /measures">;
