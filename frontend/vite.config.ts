import { defineConfig } from "vite";

export default defineConfig({
  base: "/static/app/",
  build: { outDir: "../leakweb/static/app", emptyOutDir: true, assetsInlineLimit: 0 },
});
