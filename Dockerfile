# One image holds the operator and the engine.
ARG NODE_IMAGE=node:24-slim

FROM ${NODE_IMAGE} AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.js && mkdir /package && cp -r $(node -p "require('./package.json').files.filter(fs.existsSync).join(' ')") package.json /package

FROM ${NODE_IMAGE}
LABEL org.opencontainers.image.title="dirsync" \
      org.opencontainers.image.description="Keeps a service's accounts equal to an LDAP or Active Directory server"
ENV NODE_ENV=production
COPY --from=dependencies /app/node_modules /app/node_modules
COPY --from=build /package /app
RUN mkdir -p /usr/local/bin && ln -s /app/dist/dirsync.js /usr/local/bin/dirsync && ln -s /app/dist/sync-cmd.js /usr/local/bin/sync-cmd
WORKDIR /app
# Numeric, so that the kubelet can see that it is not root. Every file belongs to root, and none needs writing.
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["node", "/app/dist/dirsync.js"]
CMD ["--help"]
