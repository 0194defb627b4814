import { readdirSync, readFileSync, statfsSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** Folders whose tests start a browser or services. They go first, so that no long file is left to run alone. */
const SLOW_FOLDERS = ["test/web/", "test/end-to-end/", "test/deploy/"];

class SlowFirst extends BaseSequencer {
  override async sort(files) {
    const isSlow = ({ moduleId }) => SLOW_FOLDERS.some((folder) => moduleId.includes(folder));
    return (await super.sort(files)).toSorted((a, b) => Number(isSlow(b)) - Number(isSlow(a)));
  }
}

/** `vi.mock` has no effect on a module that an earlier file loaded, so a file that uses it gets a new process. */
const filesThatMock = readdirSync(new URL("test", import.meta.url), { recursive: true })
  .map((name) => `test/${name}`)
  .filter((path) => /(?<!\.soak)\.test\.ts$/.test(path))
  .filter((path) => /\bvi\.(mock|doMock)\(/.test(readFileSync(new URL(path, import.meta.url), "utf8")));

/** Every commit of a ledger waits for the disk, so temporary files go to memory where Linux has room for them. */
function temporaryFolder() {
  if (process.env.TMPDIR || process.platform !== "linux") return tmpdir();
  const mount = /^\S+ \/dev\/shm tmpfs (\S+)/m.exec(readFileSync("/proc/mounts", "utf8"));
  // Some tests run scripts that they write.
  if (!mount || /\b(noexec|ro)\b/.test(mount[1])) return tmpdir();
  const { bavail, bsize } = statfsSync("/dev/shm");
  return bavail * bsize > 2e9 ? "/dev/shm" : tmpdir();
}

const project = (own) => ({
  // Vite would look for the .js files that cli/program.ts imports by name, and find only their .ts sources.
  build: { dynamicImportVarsOptions: { exclude: [/./] } },
  test: {
    setupFiles: ["test/support/setup.ts"],
    env: { TMPDIR: temporaryFolder() },
    experimental: { fsModuleCache: true },
    // Many tests start real servers, which are slow to come up on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    ...own,
  },
});

/** What `npm test` leaves to `npm run test:soak`: long runs, the pages in Chromium, and the whole demo. */
const SOAKS = ["test/**/*.soak.test.ts", "test/web/**/*.test.ts", "test/end-to-end/demo.test.ts"];

export default defineConfig({
  test: {
    projects: [
      // Loading the modules costs more than most files' tests, so each worker loads them once.
      project({ name: "main", include: ["test/**/*.test.ts"], exclude: [...SOAKS, ...filesThatMock], isolate: false }),
      project({ name: "mocking", include: filesThatMock }),
      project({ name: "soak", include: SOAKS }),
    ],
    // Many tests wait for a poll, a timeout or another process, so there are more workers than cores.
    maxWorkers: availableParallelism() + 2,
    sequence: { sequencer: SlowFirst },
    silent: "passed-only",
  },
});
