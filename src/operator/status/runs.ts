// Each Job is counted in the same status write that marks it as counted, so no restart can lose or repeat it.
import { compareText } from '../../common/text.js';
import type { Job } from '../objects/job.js';
import type { Status } from '../resource/status.js';
import type { MountedKey } from '../workload/inputs.js';
import type { Remains } from './interruption.js';
import { podOf, type Runs } from './job-pods.js';
import { sumOf } from './read-summary.js';
import { concludeApproval } from './requests.js';
import { resultOf, type RunResult } from './result.js';
import { addToHistory } from './retention.js';

export function uncountedJobs(status: Status, jobs: readonly Job[]): Job[] {
  return jobs.filter(({ end, uid }) => end && !status.countedJobs?.includes(uid));
}

/** The runs that have ended since `status` was written, oldest first. */
export function newResults(
  status: Status,
  { jobs, pods }: Runs,
  keys: readonly MountedKey[],
  now: string,
): RunResult[] {
  const { activeRun } = status;
  const ended: Remains[] = uncountedJobs(status, jobs).map((job) => ({
    run: activeRun?.uid === job.uid ? activeRun : job.run,
    job,
    pod: podOf(job.uid, pods),
  }));
  if (activeRun && !jobs.some(({ uid }) => uid === activeRun.uid)) {
    const pod = podOf(activeRun.uid, pods);
    if (!pod || pod.phase === 'Ended') ended.push({ run: activeRun, pod });
  }
  return ended
    .map((remains) => resultOf(remains, keys, now))
    .sort((a, b) =>
      compareText(a.run.completionTime + a.run.startTime, b.run.completionTime + b.run.startTime),
    );
}

export function recordResults(before: Status, results: readonly RunResult[], jobs: readonly Job[]): Status {
  const status = { ...before, totals: before.totals ?? { runs: {}, changes: {}, trips: 0 } };
  if (results.length === 0) return status;
  const countedJobs = jobs.filter(({ end }) => end).map(({ uid }) => uid);
  return results.reduce<Status>(record, { ...status, countedJobs });
}

function record(before: Status, result: RunResult): Status {
  const { run, summary } = result;
  const { job, trigger, mode, completionTime, outcome, reason, counts } = run;
  const tripped = reason === 'LimitExceeded' && trigger !== 'Undo';
  const status = {
    ...before,
    activeRun: before.activeRun?.uid === run.uid ? undefined : before.activeRun,
    totals: {
      runs: added(before.totals?.runs, { [outcome]: 1 }),
      changes: added(before.totals?.changes, run.applied ? counts : {}),
      trips: (before.totals?.trips ?? 0) + Number(tripped),
    },
    history: addToHistory(before.history, {
      job,
      trigger,
      mode,
      completionTime,
      outcome,
      reason,
      applied: run.applied,
      run: run.run,
      changes: counts && sumOf(counts),
    }),
  };
  // An undo says nothing of how the sync is doing, and leaves a waiting approval as it is.
  if (trigger === 'Undo') return { ...status, lastUndo: run };
  return {
    ...status,
    lastRun: run,
    lastPlan: summary?.totals
      ? {
          job,
          ...summary.totals,
          pending: added({}, summary.pending),
          trip: tripped ? (summary.message ?? run.message) : undefined,
        }
      : status.lastPlan,
    lastSuccessTime: outcome === 'Succeeded' ? completionTime : status.lastSuccessTime,
    lastApproval:
      status.lastApproval?.job === job ? concludeApproval(status.lastApproval, result) : status.lastApproval,
  };
}

function added(
  totals: Record<string, number> = {},
  counts: Record<string, number> = {},
): Record<string, number> {
  const sum = { ...totals };
  for (const [name, count] of Object.entries(counts)) if (count > 0) sum[name] = (sum[name] ?? 0) + count;
  return sum;
}
