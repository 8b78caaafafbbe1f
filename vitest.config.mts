import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // `npm test` runs the first. The second needs a redis-server and a Chromium on the PATH, and the
    // third the WebAssembly build.
    projects: [
      {
        extends: true,
        test: {
          name: "library",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{redis,browser,wasm}/**"],
          globalSetup: ["test/support/unread-keys.ts"],
        },
      },
      { extends: true, test: { name: "services", include: ["test/{redis,browser}/**/*.test.ts"] } },
      {
        extends: true,
        test: {
          name: "wasm",
          include: [
            "test/wasm/*.test.ts",
            "test/reference/reference.test.ts",
            "test/native/{every-model,jobs,set-up}.test.ts",
          ],
          env: { STATBOOST_ENGINE: "wasm" },
        },
      },
    ],
    // Tests import "statboost" as a user does, so they run the built package, untransformed.
    server: { deps: { external: [/\/dist\//] } },
    // Generous, because no test is about speed and a busy machine must not fail one.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
