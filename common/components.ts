/** Starts a component and sees that it is stopped later. */
type Launch = (component: Component) => Promise<void>;

/** For something that is already open. */
export function closing(close: () => unknown): Component {
  return { async start() {}, stop: async () => void (await close()) };
}

/**
 * A component made of others, which stop in the reverse of their order. If one fails to start, those before it are
 * stopped. `assemble` runs at each start, so the whole can be started again after it has stopped.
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

/** The shape of every long-running part. Creating one does nothing; `stop` finishes work in hand. */
export interface Component {
  start(): Promise<void>;
  stop(): Promise<void>;
}
