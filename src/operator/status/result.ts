// Turns what a finished Job left behind into the record of a run.
import * as z from 'zod';
import { formatNumber, printable, shorten } from '../../common/text.js';
import { CHANGE_KINDS } from '../../model/change.js';
import { OUTCOMES } from '../../model/report.js';
import type { Job, Pod } from '../objects.js';
import type { ActiveRun, Cause, FinishedRun } from '../resource/status.js';
import { SECRETS_FOLDER, type MountedKey } from '../workload/inputs.js';

const count = z.int().min(0).max(1e9);
// Metrics are labelled by kind, so kinds that we do not know are dropped.
const counts = z.object(Object.fromEntries(CHANGE_KINDS.map((kind) => [kind, count.default(0)])));

// Whoever can make a pod in the namespace can write one of these, so it is checked like any outside text.
const summarySchema = z.object({
  version: z.literal(1),
  outcome: z.enum(OUTCOMES),
  applied: z.boolean(),
  badInput: z.boolean().optional(),
  seconds: z.number().min(0).optional(),
  counts: counts.optional(),
  pending: counts.optional(),
  totals: z.object({ directoryUsers: count, accounts: count, held: count }).optional(),
  problems: z.record(z.string().regex(/^\w{1,64}$/), count).optional(),
  approval: z
    .string()
    .regex(/^[0-9a-f]{1,64}$/)
    .optional(),
  approvalResult: z.enum(['Accepted', 'Stale', 'Unused']).optional(),
  limitExceeded: z.boolean().optional(),
  message: z.string().transform(printable).optional(),
});

export type ReadSummary = z.output<typeof summarySchema>;

export interface RunResult {
  readonly run: FinishedRun;
  readonly summary?: ReadSummary;
}

export interface Remains {
  /** As status last showed it, with the reason why it could not start, if there was one. */
  readonly run: ActiveRun;
  /** Absent when it was deleted. */
  readonly job?: Job;
  readonly pod?: Pod;
}

export function resultOf(remains: Remains, keys: readonly MountedKey[], now: string): RunResult {
  const { run, pod } = remains;
  const summary = parseSummary(pod?.exit?.message);
  const times = timesOf(remains, summary, now);
  if (!summary) {
    const { reason, message } = interruption(remains) ?? crash(pod);
    return {
      run: { ...run, ...times, outcome: 'Unknown', reason, message: `${message} Its counts are unknown.` },
    };
  }
  const { outcome, applied, counts, problems = {}, totals, approval } = summary;
  const cutShort = outcome === 'Failed' || outcome === 'PartlyFailed' ? interruption(remains) : undefined;
  return {
    summary,
    run: {
      ...run,
      ...times,
      outcome,
      ...(cutShort ?? missingKey(summary, keys) ?? causeOf(summary)),
      applied,
      counts,
      problems: Object.keys(problems).length > 0 ? problems : undefined,
      held: totals?.held,
      approval: outcome === 'Blocked' ? approval : undefined,
    },
  };
}

function timesOf(
  { run, job, pod }: Remains,
  summary: ReadSummary | undefined,
  now: string,
): Pick<FinishedRun, 'startTime' | 'completionTime' | 'durationSeconds'> {
  // A container that never started gives 1970 as its start.
  const startTime =
    pod?.exit?.startTime && pod.exit.startTime > run.startTime ? pod.exit.startTime : run.startTime;
  const completionTime = pod?.exit?.time ?? job?.end?.time ?? now;
  const elapsed = Math.max(0, Date.parse(completionTime) - Date.parse(startTime)) / 1000;
  return { startTime, completionTime, durationSeconds: summary?.seconds ?? elapsed };
}

function parseSummary(text = ''): ReadSummary | undefined {
  try {
    return summarySchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

function causeOf(summary: ReadSummary): Cause {
  const { message = '' } = summary;
  const sentences = (...parts: string[]): string => parts.filter(Boolean).join(' ');
  switch (summary.outcome) {
    case 'Succeeded':
    case 'PartlyFailed':
      return { reason: summary.outcome, message: sentences(message, describeProblems(summary)) };
    case 'Failed':
      return {
        reason: summary.badInput ? 'BadInput' : 'ReadFailed',
        message: sentences('Nothing was written.', message),
      };
    case 'Blocked':
      return summary.limitExceeded
        ? { reason: 'LimitExceeded', message: sentences(message, 'Nothing was written.') }
        : {
            reason: 'StaleApproval',
            message: 'The approval is stale: the plan has changed. Nothing was written.',
          };
  }
}

function describeProblems({ problems = {} }: ReadSummary): string {
  const list = Object.entries(problems).map(([code, count]) => `${formatNumber(count)} ${code}`);
  return list.length > 0 ? `Problems: ${list.join(', ')}.` : '';
}

// The engine knows only that a file is missing. The operator knows what should have been mounted there.
function missingKey({ outcome, message = '' }: ReadSummary, keys: readonly MountedKey[]): Cause | undefined {
  if (outcome !== 'Failed' || !/not exist|ENOENT/.test(message)) return undefined;
  const paths = message.match(/\/[-./\w]*\w/g) ?? [];
  const missing = keys.find(({ name, key }) =>
    paths.some((path) => path === `${SECRETS_FOLDER}/${name}/${key}`),
  );
  if (!missing) return undefined;
  const { kind, name, key, field } = missing;
  return {
    reason: `${kind}Missing`,
    message: `${kind} "${name}" was not found, or has no key "${key}". Create it, or correct ${field}.`,
  };
}

/** Why something outside the engine ended the run. */
function interruption({ run, job, pod }: Remains): Cause | undefined {
  if (job?.stopped) return { reason: 'Superseded', message: job.stopped };
  if (!job) return { reason: 'JobDeleted', message: 'The Job was deleted before its result was read.' };
  if (pod?.exit?.reason === 'OOMKilled') {
    return {
      reason: 'OutOfMemory',
      message: 'The run ran out of memory (OOMKilled). Raise spec.run.resources.limits.memory.',
    };
  }
  if (job.end?.reason === 'DeadlineExceeded' || pod?.cause?.reason === 'DeadlineExceeded') {
    return run.reason && !pod?.exit?.time
      ? { reason: run.reason, message: `The run did not start before its deadline. ${run.message}` }
      : {
          reason: 'DeadlineExceeded',
          message: 'The run was stopped at its deadline, spec.run.deadlineSeconds.',
        };
  }
  return (
    pod?.cause && {
      reason: 'PodStopped',
      message: `The pod was stopped (${pod.cause.reason}): ${tidy(pod.cause.message)}`,
    }
  );
}

// Node aborts when its heap is full, which as process 1 ends in SIGTRAP or SIGSEGV. The kernel's SIGKILL is not
// always labelled OOMKilled.
const MEMORY_EXIT_CODES = [133, 134, 137, 139];

function crash(pod: Pod | undefined): Cause {
  if (!pod?.exit) return { reason: 'PodGone', message: 'The pod was deleted before its result was read.' };
  const { code, reason, message } = pod.exit;
  if (MEMORY_EXIT_CODES.includes(code)) {
    return {
      reason: 'OutOfMemory',
      message: `The run died with exit code ${code}, most likely out of memory. Raise spec.run.resources.limits.memory.`,
    };
  }
  if (reason === 'StartError') return { reason, message: `The container did not start: ${tidy(message)}` };
  return { reason: 'NoSummary', message: `The run ended with exit code ${code} and left no summary.` };
}

/** Another component's message, as a sentence of bounded length. */
export function tidy(message: string): string {
  return printable(shorten(message.trim(), 600)).replace(/\.?$/, '.');
}
