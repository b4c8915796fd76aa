import { defineConfig } from "vite";

export default defineConfig({
  base: "/static/app/",
  build: {
    outDir: "../leakweb/static/app",
    emptyOutDir: true,
    assetsInlineLimit: 0,
    // One script: the first map waits for no chain of requests, and a screen left open survives an upgrade.
    rolldownOptions: { output: { codeSplitting: false } },
    chunkSizeWarningLimit: 800,
  },
});
