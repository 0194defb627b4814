import { commonSections, type Settings } from "../config/settings.ts";
import { actionSections } from "./actions/settings.ts";
import { remoteSections, spoolSections } from "./delivery/settings.ts";
import { pollingSections } from "./polling/settings.ts";
import { radiusSections } from "./radius/settings.ts";

/** The settings sections of the agent inside `linemeter run`. */
export const localAgentSections = {
  ...commonSections,
  ...pollingSections,
  ...radiusSections,
  ...spoolSections,
  ...actionSections,
};

/** The settings sections of an agent that runs separately from its collector. */
export const remoteAgentSections = { ...localAgentSections, ...remoteSections };

/** Every section that an agent may have. */
export const agentSections = { ...localAgentSections, agent: remoteSections.agent.optional() };

export type LocalAgentSettings = Settings<typeof localAgentSections>;
export type RemoteAgentSettings = Settings<typeof remoteAgentSections>;
export type AgentSettings = Settings<typeof agentSections>;
