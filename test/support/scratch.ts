import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new empty folder. The global set-up removes them all when the run ends. */
export const scratchFolder = () => mkdtempSync(join(process.env.DIRSYNC_TEST_SCRATCH ?? tmpdir(), 'case-'));
