import type { Answer } from "../../data/client.ts";

export type Overview = Answer<"GET /overview">;
