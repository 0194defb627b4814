import { commonSections, type Settings } from "../config/common.ts";
import { deliverySections } from "./delivery/settings.ts";
import { pollingSections } from "./polling/settings.ts";

export const agentSections = { ...commonSections, ...pollingSections, ...deliverySections };

export type AgentSettings = Settings<typeof agentSections>;
