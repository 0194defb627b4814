/** Starts a component and registers it to be stopped later. */
type Launch = (component: Component) => Promise<void>;

/** Wraps an already open resource as a component that closes it on `stop`. */
export function closing(close: () => unknown): Component {
  return { async start() {}, stop: async () => void (await close()) };
}

/**
 * Combines components into one. They stop in reverse order, and if one fails to start, those already started are
 * stopped. `assemble` runs at each start, so the result can be restarted.
 */
export function assembly(assemble: (launch: Launch) => Promise<void>): Component {
  const started: Component[] = [];

  async function stop(): Promise<void> {
    const last = started.pop();
    if (last) await last.stop().finally(stop);
  }

  async function launch(component: Component): Promise<void> {
    await component.start();
    started.push(component);
  }

  return {
    stop,
    async start() {
      try {
        await assemble(launch);
      } catch (error) {
        await stop();
        throw error;
      }
    },
  };
}

/** A long-running part of the program. Creating one starts nothing. `stop` finishes the work in progress. */
export interface Component {
  start(): Promise<void>;
  stop(): Promise<void>;
}
