import { commonSections, type Settings } from "../config/settings.ts";
import { actionSections } from "./actions/settings.ts";
import { remoteSections, spoolSections } from "./delivery/settings.ts";
import { pollingSections } from "./polling/settings.ts";

/** What the agent within `linemeter run` needs. */
export const localAgentSections = { ...commonSections, ...pollingSections, ...spoolSections, ...actionSections };

/** What an agent apart from its collector needs. */
export const remoteAgentSections = { ...localAgentSections, ...remoteSections };

/** Every section that an agent may have. */
export const agentSections = { ...localAgentSections, agent: remoteSections.agent.optional() };

export type LocalAgentSettings = Settings<typeof localAgentSections>;
export type RemoteAgentSettings = Settings<typeof remoteAgentSections>;
export type AgentSettings = Settings<typeof agentSections>;
