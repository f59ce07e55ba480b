import { vi } from 'vitest';
import { runSync } from '../../src/run/run.js';
import { manifestOf } from '../support/cli.js';
import { testContext } from '../support/context.js';

vi.mock('../../src/directory/open.js', () => ({
  openDirectory: async (_, { wanted }) => ({ read: async () => wanted }),
}));
vi.mock('../../src/targets/open.js', () => ({ openTarget: async (_, { target }) => target }));

const context = testContext();

/** The real engine between a ready-made directory and a MemoryTarget. Applies, limits off, unless told otherwise. */
export const runInMemory = (wanted, target, spec, { signal = context.signal, ...options } = {}) =>
  runSync(
    manifestOf(spec),
    { ...context, signal, wanted, target },
    { apply: true, ignoreLimits: true, ...options },
  );
