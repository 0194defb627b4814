import { defineConfig } from "vite";

export default defineConfig({
  build: {
    outDir: "../../dist/web",
    emptyOutDir: true,
    // Never inline assets as data URLs, which the content security policy forbids.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    license: { fileName: "licenses.txt" },
  },
  server: { proxy: { "/api": "http://127.0.0.1:8470" } },
});
