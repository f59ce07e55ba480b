import { pino } from 'pino';
import { specSchema } from '../../src/config/schema/manifest.js';
import { createReferenceReader } from '../../src/config/references.js';

/** A RunContext for tests that call a module in process. */
export function testContext(overrides = {}) {
  const folder = overrides.folder ?? process.cwd();
  return {
    folder,
    references: createReferenceReader({ folder }),
    log: pino({ level: 'silent' }),
    signal: new AbortController().signal,
    progress: () => undefined,
    ...overrides,
  };
}

/** A spec with its defaults, and with a placeholder for each required part that is not given. */
export const specOf = (parts = {}) =>
  specSchema.parse({
    source: { baseDN: 'dc=example,dc=com', ldif: { path: 'people.ldif' } },
    users: { rules: [{ filter: '(objectClass=inetOrgPerson)' }] },
    target: { files: { path: 'out' } },
    ...parts,
  });
