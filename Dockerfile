# One image for every role: the command is `run`, `collector` or `agent`. See docs/installing.md.
ARG NODE_VERSION=24

FROM node:${NODE_VERSION}-bookworm-slim AS build
# better-sqlite3 needs a compiler when its prebuilt binary cannot be downloaded.
RUN apt-get update && apt-get install -y --no-install-recommends python3 make g++
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
# Skip the `prepare` script, which needs the sources. They are copied later, so that editing them keeps this layer
# cached.
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3
COPY . .
RUN deploy/docker/assemble /opt/linemeter

FROM node:${NODE_VERSION}-bookworm-slim
COPY --from=build /opt/linemeter /opt/linemeter
RUN ln -s /opt/linemeter/dist/cli/main.js /usr/local/bin/linemeter \
  && install -d /etc/linemeter \
  && install -d -o 1000 -g 1000 -m 750 /var/lib/linemeter
ENV NODE_ENV=production LINEMETER_CONFIG=/etc/linemeter/linemeter.yaml
USER 1000:1000
WORKDIR /var/lib/linemeter
VOLUME /var/lib/linemeter
EXPOSE 8470
HEALTHCHECK --interval=30s --timeout=15s --start-period=60s CMD ["node", "/opt/linemeter/deploy/docker/healthcheck.js"]
ENTRYPOINT ["linemeter"]
CMD ["run"]
