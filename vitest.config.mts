import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // `npm test` runs the first. The others need a redis-server and a Chromium on the PATH.
    projects: [
      {
        extends: true,
        test: {
          name: "library",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{redis,browser}/**"],
          globalSetup: ["test/support/unread-keys.ts"],
        },
      },
      { extends: true, test: { name: "services", include: ["test/{redis,browser}/**/*.test.ts"] } },
    ],
    // Tests import "statboost" as a user does, so they run the built package, untransformed.
    server: { deps: { external: [/\/dist\//] } },
    // Generous, because no test is about speed and a busy machine must not fail one.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
