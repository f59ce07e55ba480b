// The history's format, version 1: one file for each run, with one JSON object on each line. A line's first
// field says what it is. Fields are added, never changed, and a reader passes over lines that it does not know.
import { randomBytes } from 'node:crypto';
import type { Account, AccountValues, Group, GroupValues } from '../model/account.js';
import type { Change, ChangeCounts } from '../model/change.js';
import type { Report } from '../model/report.js';
import type { Write } from '../plan/step.js';
import type { Snapshot } from '../targets/target.js';

export const HISTORY_VERSION = 1;

/** How a run was asked for. */
export interface RunOrigin {
  readonly command: 'sync' | 'watch' | 'undo';
  readonly only?: string;
  /** The id of the run that an undo takes back. */
  readonly undoes?: string;
}

/** The first line. */
export interface StartLine extends RunOrigin {
  readonly version: number;
  readonly run: string;
  readonly startedAt: string;
  readonly name: string;
  readonly namespace?: string;
  readonly target: string;
  readonly actor: string;
  /** `digest` is the SHA-256 of the spec with its defaults. */
  readonly manifest: { readonly file?: string; readonly digest: string };
  readonly approve?: string;
  readonly ignoreLimits?: boolean;
}

/** Written before the write is sent. */
export interface WriteLine {
  /** Its number within the run. */
  readonly write: number;
  readonly time: string;
  readonly action: Write['action'];
  readonly changes: readonly Change[];
  readonly before?: Account | Group;
  /** In a create, what its change does not say already. */
  readonly after?: Partial<AccountValues> | GroupValues;
  readonly snapshot?: Snapshot;
  /** The id that what it creates had before it was deleted. */
  readonly revives?: string;
}

/** A write without one may or may not have happened. */
export interface AnswerLine {
  readonly answer: number;
  /** Of what it created. */
  readonly id?: string;
  /** The changes that were not made, by their position. */
  readonly unmade?: Readonly<Record<number, NonNullable<Change['result']>>>;
  readonly message?: string;
  /** It failed without a clear answer. */
  readonly isUncertain?: boolean;
}

/** Grace periods whose date the target cannot hold. */
export interface GraceLine {
  readonly grace: 'Started' | 'Cleared';
  readonly id: string;
  readonly address: string;
  readonly since: string;
}

/** The last line, which a killed run lacks. */
export interface EndLine extends Pick<Report, 'outcome' | 'approval' | 'approvalResult'> {
  readonly finishedAt: string;
  /** Those that are not zero: made, or planned if the run was blocked. */
  readonly counts: Partial<ChangeCounts>;
  /** The error, or the limits that were exceeded. */
  readonly message?: string;
}

export type Line = StartLine | WriteLine | AnswerLine | GraceLine | EndLine;

export const RUN_ID = /^(\d{4})(\d\d)(\d\d)-(\d\d)(\d\d)(\d\d)-(\d{3})[0-9a-f]{3}$/;

/** The time in UTC, to the millisecond, and a random part, so that ids sort as runs started. */
export function newRunId(startedAt: Date): string {
  const digits = startedAt.toISOString().replace(/\D/g, '');
  return `${digits.slice(0, 8)}-${digits.slice(8, 14)}-${digits.slice(14)}${randomBytes(2).toString('hex').slice(1)}`;
}

export function startOf(run: string): number {
  return Date.parse(run.replace(RUN_ID, '$1-$2-$3T$4:$5:$6.$7Z'));
}
