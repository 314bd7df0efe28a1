# From the repository's root:
#   docker build -f deploy/Dockerfile -t plumbline:0.1.0 .
#   docker build -f deploy/Dockerfile -t plumbline-cuda:0.1.0 --target cuda .

FROM node:22-bookworm AS dependencies
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# SQLite's is the only install script that is needed.
RUN npm ci --omit=dev --ignore-scripts && npm rebuild better-sqlite3
RUN find node_modules/onnxruntime-node/bin -mindepth 3 -maxdepth 3 ! -path "*/linux/$(node -p process.arch)" -exec rm -r {} +

FROM node:22-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN node scripts/build.js

FROM dependencies AS cuda-dependencies
# Downloads ONNX Runtime's CUDA provider, which is too large for its npm package.
RUN ONNXRUNTIME_NODE_INSTALL=cuda12 node node_modules/onnxruntime-node/script/install.js

FROM nvidia/cuda:12.8.1-cudnn-runtime-ubuntu24.04 AS cuda
COPY --from=dependencies /usr/local/bin/node /usr/local/bin/node
COPY --from=cuda-dependencies /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY schemas /app/schemas
COPY package.json LICENSE /app/
RUN install -d -o 10001 -g 10001 /var/lib/plumbline && ln -s /app/dist/agent/cli.js /usr/local/bin/plumbline
USER 10001:10001
WORKDIR /var/lib/plumbline
EXPOSE 9464
ENTRYPOINT ["plumbline"]
CMD ["run", "--listen", "0.0.0.0:9464"]

FROM node:22-bookworm-slim AS cpu
COPY --from=dependencies /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY schemas /app/schemas
COPY package.json LICENSE /app/
RUN install -d -o 10001 -g 10001 /var/lib/plumbline && ln -s /app/dist/agent/cli.js /usr/local/bin/plumbline
USER 10001:10001
# The default state folder, .plumbline, is under it: mount a volume here.
WORKDIR /var/lib/plumbline
EXPOSE 9464
ENTRYPOINT ["plumbline"]
CMD ["run", "--listen", "0.0.0.0:9464"]
