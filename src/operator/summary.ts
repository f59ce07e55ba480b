// The engine loads this file on every run in a pod, so it imports nothing heavy.
import { messageOf, type InputError } from '../common/errors.js';
import { redact } from '../common/redaction.js';
import { printable, shorten } from '../common/text.js';
import type { ChangeCounts } from '../model/change.js';
import type { Problem } from '../model/problem.js';
import type { Outcome, Report } from '../model/report.js';
import { verdictOf } from '../report/summary.js';

/** What a run leaves in its pod's termination message. It holds numbers and one message, and no list of people. */
export interface Summary {
  readonly version: 1;
  readonly outcome: Outcome;
  readonly applied: boolean;
  /** The run's id in the history. */
  readonly run?: string;
  /** For an undo: the run that it takes back. */
  readonly undoes?: string;
  /** A server refused our credentials, so trying again could lock the account. */
  readonly signInRefused?: boolean;
  /** The manifest or a referenced value was wrong, so nothing was tried. */
  readonly badInput?: boolean;
  readonly seconds?: number;
  readonly counts?: ChangeCounts;
  readonly pending?: ChangeCounts;
  readonly totals?: Report['totals'];
  /** How many entries or changes had each problem code. */
  readonly problems?: Readonly<Record<string, number>>;
  readonly approval?: string;
  readonly approvalResult?: Report['approvalResult'];
  /** Whether a limit was exceeded and not approved. A stale approval blocks a run without that. */
  readonly limitExceeded?: boolean;
  /** The error, the limits that were exceeded, or the report's closing line. */
  readonly message?: string;
}

// The kubelet cuts a termination message at 4,096 bytes, and half a JSON text cannot be read.
const MAX_BYTES = 3500;
const MAX_MESSAGE = 1200;

export function summarise(result: Report | InputError): string {
  const summary: Summary =
    result instanceof Error
      ? { version: 1, outcome: 'Failed', applied: false, badInput: true, message: messageOf(result) }
      : summaryOf(result);
  const message = summary.message && printable(redact(summary.message).replace(/\s*\n\s*/g, ' '));
  for (let length = MAX_MESSAGE; ; length = Math.floor(length * 0.8)) {
    const text = JSON.stringify({ ...summary, message: message && shorten(message, length) });
    if (Buffer.byteLength(text) <= MAX_BYTES || length < 10) return text;
  }
}

function summaryOf(report: Report): Summary {
  const exceeded = report.outcome === 'Blocked' ? report.limits.filter((limit) => limit.exceeded) : [];
  // A failed read made no plan, so its counts are unknown rather than zero.
  const planned = report.outcome !== 'Failed';
  const verdict = planned && report.outcome !== 'Blocked' ? verdictOf(report).line : undefined;
  const sentences = [verdict, report.error?.message, ...exceeded.map((limit) => limit.message)];
  return {
    version: 1,
    outcome: report.outcome,
    applied: report.applied,
    run: report.run,
    undoes: report.undoes,
    signInRefused: report.error?.signInRefused,
    seconds: Math.max(0, Date.parse(report.finishedAt) - Date.parse(report.startedAt)) / 1000,
    counts: planned ? report.counts : undefined,
    pending: planned ? report.pending : undefined,
    totals: report.totals,
    problems: countProblems(report.problems),
    approval: report.approval,
    approvalResult: report.approvalResult,
    limitExceeded: exceeded.length > 0,
    message: sentences.filter(Boolean).join(' '),
  };
}

function countProblems(problems: readonly Problem[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { code, addresses } of problems) counts[code] = (counts[code] ?? 0) + (addresses?.length ?? 1);
  return counts;
}
