import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    silent: "passed-only",
    // Many tests start real servers, which are slow to come up on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
