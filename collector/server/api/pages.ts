// Serves the built dashboard, which holds no data and needs no sign-in.
import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import type { FastifyInstance } from "fastify";

const OWN = ["script-src", "style-src", "connect-src", "font-src", "form-action"].map((what) => `${what} 'self'`);
const POLICY = ["default-src 'none'", ...OWN, "img-src 'self' data:", "base-uri 'none'", "frame-ancestors 'none'"].join(
  "; ",
);

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

/** Only paths that match this are read from disk, which prevents path traversal. */
const FILE = /^\/(assets\/)?\w[\w.-]{0,200}$/;

export function registerPages(app: FastifyInstance, folder: string): void {
  const read = (path: string) => readFile(join(folder, path)).catch(() => undefined);

  app.get("/*", async (request, reply) => {
    const [path = "/"] = request.url.split("?");
    const type = FILE.test(path) ? TYPES[extname(path)] : undefined;
    const file = type && (await read(path));
    if (type && file) {
      const caching = path.startsWith("/assets/") ? "public, max-age=31536000, immutable" : "no-cache";
      return reply
        .headers({ "content-type": type, "cache-control": caching, "content-security-policy": POLICY })
        .send(file);
    }
    // The dashboard routes in the browser, so any page URL gets index.html. An API client with a wrong path gets 404.
    const wantsPage = path === "/" || request.headers.accept?.includes("text/html");
    if (!wantsPage || /^\/(api|assets)(\/|$)/.test(path)) return reply.callNotFound();
    const index = await read("index.html");
    if (!index) return reply.code(503).send("The dashboard has not been built. Run `npm run build`.\n");
    return reply.headers({ "content-type": TYPES[".html"], "content-security-policy": POLICY }).send(index);
  });
}
