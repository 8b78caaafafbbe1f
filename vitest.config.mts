import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Tests import "statboost" as a user does, so they run the built package, untransformed.
    server: { deps: { external: [/\/dist\//] } },
    // Generous, because no test is about speed and a busy machine must not fail one.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
