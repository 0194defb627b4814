// Runs an agent's RADIUS sources.
import { assembly, type Component } from "../../common/components.ts";
import { Failure, quote } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { pathFrom } from "../../config/settings.ts";
import { createFollower } from "./follower.ts";
import { createListener } from "./listener.ts";
import { createRecorder, type Store } from "./recorder.ts";
import { stateFile } from "./saved-state.ts";
import type { RadiusSettings } from "./settings.ts";

/** A line's `device` must name one meter, or the two would be added together. */
export function checkSourceIds({ file, radius, devices }: RadiusSettings & { devices: { id: string }[] }): void {
  const shared = radius.find((source) => devices.some(({ id }) => id === source.id));
  if (!shared) return;
  const cause = `${quote(shared.id)} is the id of both a device and a RADIUS source`;
  throw new Failure({ place: file, cause, remedy: "Give each its own id" });
}

export function createSources(settings: RadiusSettings, store: Store, log: Log): Component {
  return assembly(async (launch) => {
    for (const source of settings.radius) {
      const recorder = createRecorder(source, stateFile(settings, source.id), store, log);
      await launch(recorder);
      await launch(
        source.detail === undefined
          ? createListener(source, recorder)
          : createFollower(pathFrom(settings, source.detail), source.port, recorder),
      );
    }
  });
}
