import { defineConfig } from 'vitest/config';

// Timeouts only catch hangs: no test asserts on speed.
const shared = { testTimeout: 120_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    // Most tests wait for a server, so even two cores have room for several files at once.
    maxWorkers: 4,
    projects: [
      {
        test: {
          ...shared,
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: ['test/cluster/**', 'test/keycloak/**', 'test/life-cycle/**'],
        },
      },
      { test: { ...shared, name: 'keycloak', include: ['test/keycloak/**/*.test.ts'] } },
      { test: { ...shared, name: 'servers', include: ['test/life-cycle/**/*.test.ts'] } },
      {
        test: {
          name: 'cluster',
          include: ['test/cluster/**/*.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 900_000,
          fileParallelism: false,
        },
      },
    ],
  },
});
