import { defineConfig, type Plugin } from "vite";

/** The server sends FILE.gz in place of FILE to a browser that accepts it. */
const gzipped: Plugin = {
  name: "gzipped",
  generateBundle: {
    order: "post",
    async handler(_options, bundle) {
      for (const [name, file] of Object.entries(bundle).filter(([name]) => /\.(js|css)$/.test(name))) {
        const content = new Response((file.type === "chunk" ? file.code : file.source) as BodyInit);
        const packed = new Response(content.body?.pipeThrough(new CompressionStream("gzip")));
        this.emitFile({ type: "asset", fileName: `${name}.gz`, source: new Uint8Array(await packed.arrayBuffer()) });
      }
    },
  },
};

export default defineConfig({
  base: "/static/app/",
  plugins: [gzipped],
  build: {
    outDir: "../leakweb/static/app",
    emptyOutDir: true,
    assetsInlineLimit: 0,
    // One script: the first map waits for no chain of requests, and a screen left open survives an upgrade.
    rolldownOptions: { output: { codeSplitting: false } },
    chunkSizeWarningLimit: 800,
  },
});
