// Each Job is counted in the same status write that marks it as counted, so no restart can lose or repeat it.
import { compareText } from '../../common/text.js';
import type { Job, Pod } from '../objects.js';
import type { Status } from '../resource/status.js';
import type { MountedKey } from '../workload/inputs.js';
import { concludeApproval } from './requests.js';
import { resultOf, type Remains, type RunResult } from './result.js';

/** A resource's Jobs, and the pods that carry its name. */
export interface Runs {
  readonly jobs: readonly Job[];
  readonly pods: readonly Pod[];
}

const HISTORY_LENGTH = 10;

export function podOf(jobUid: string, pods: readonly Pod[]): Pod | undefined {
  const own = pods.filter(({ owner }) => owner?.uid === jobUid);
  return own.find(({ exit }) => exit) ?? own[0];
}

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

function record(status: Status, result: RunResult): Status {
  const { run, summary } = result;
  const { job, trigger, mode, completionTime, outcome, reason, counts } = run;
  const changes = counts && Object.values(counts).reduce((sum, count) => sum + count, 0);
  const tripped = reason === 'LimitExceeded';
  return {
    ...status,
    activeRun: status.activeRun?.uid === run.uid ? undefined : status.activeRun,
    lastRun: run,
    lastPlan: summary?.totals
      ? {
          job,
          accounts: summary.totals.accounts,
          directoryUsers: summary.totals.directoryUsers,
          pending: added({}, summary.pending),
          trip: tripped ? (summary.message ?? run.message) : undefined,
        }
      : status.lastPlan,
    lastSuccessTime: outcome === 'Succeeded' ? completionTime : status.lastSuccessTime,
    lastApproval:
      status.lastApproval?.job === job ? concludeApproval(status.lastApproval, result) : status.lastApproval,
    totals: {
      runs: added(status.totals?.runs, { [outcome]: 1 }),
      changes: added(status.totals?.changes, run.applied ? counts : {}),
      trips: (status.totals?.trips ?? 0) + Number(tripped),
    },
    history: [
      { job, trigger, mode, completionTime, outcome, reason, changes },
      ...(status.history ?? []),
    ].slice(0, HISTORY_LENGTH),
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

/** The counted Jobs beyond the history limits. The last run's Job always stays, since messages point at its log. */
export function surplusJobs(
  status: Status,
  jobs: readonly Job[],
  keep: { successful: number; failed: number },
): Job[] {
  const newestFirst = jobs
    .filter(({ uid }) => status.countedJobs?.includes(uid))
    .sort((a, b) => compareText(b.end?.time ?? '', a.end?.time ?? ''));
  return [
    ...newestFirst.filter(({ end }) => end?.succeeded).slice(keep.successful),
    ...newestFirst.filter(({ end }) => !end?.succeeded).slice(keep.failed),
  ].filter(({ uid }) => uid !== status.lastRun?.uid);
}
