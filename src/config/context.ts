import type { Logger } from 'pino';
import type { ReferenceReader } from './references.js';

export type Log = Pick<Logger, 'fatal' | 'error' | 'warn' | 'info' | 'debug' | 'trace' | 'isLevelEnabled'>;

export type Activity = 'directory' | 'target' | 'write';

/** What every part of a run needs besides the spec. */
export interface RunContext {
  /** Where the manifest's relative paths start. */
  readonly folder: string;
  readonly references: ReferenceReader;
  readonly log: Log;
  /** Ends reads and waits between retries. A write that has been sent is left to finish. */
  readonly signal: AbortSignal;
  /** How many entries, accounts or writes are done so far. Cheap enough to call for each. */
  readonly progress: (activity: Activity, done: number, total?: number) => void;
  /** A target that reads pages ahead awaits this before it takes up each. */
  readonly targetTurn?: () => Promise<void>;
}
