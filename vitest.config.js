import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // A worker serves many files, so the package loads and warms up once.
    isolate: false,
    // The many commands that tests start need no network, and start sooner without this.
    env: { NODE_EXTRA_CA_CERTS: '' },
    // Tests run the built package as Node loads it, solver threads included.
    server: { deps: { external: [/\/dist\//] } },
  },
});
