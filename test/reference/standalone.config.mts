import { defineConfig } from "vite";

export default defineConfig({
  logLevel: "error",
  build: {
    ssr: "test/reference/standalone.ts",
    emptyOutDir: false,
    rollupOptions: { external: ["statboost"], output: { entryFileNames: "[name].mjs" } },
  },
});
