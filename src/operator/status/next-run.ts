// The one place that says which run should start, besides those of the schedule. It reads status alone.
import type { Sync } from '../objects/sync.js';
import type { Mode, Status, Trigger } from '../resource/status.js';
import { nextJobName, type Requests } from './requests.js';

/** A run that has no Job yet. */
export interface NextRun extends Requests {
  readonly job: string;
  readonly trigger: Trigger;
  readonly mode: Mode;
  readonly attempt?: number;
  /** In milliseconds. Absent: now. */
  readonly notBefore?: number;
}

// Keeps a watch that ends at once from starting again without pause, and one from starting just before the schedule.
const SHORTEST_WATCH_MS = 30_000;

export const modeOf = ({ spec }: Sync): Mode => (spec.mode === 'Apply' ? 'Apply' : 'Simulate');

/** Whether the last run went wrong by itself, rather than by a person's stop or edit. */
export function wentWrong({ lastRun }: Status): boolean {
  return lastRun !== undefined && lastRun.outcome !== 'Succeeded' && !lastRun.stopped;
}

/** Whether this spec must have a run before it can be called ready. */
export function awaitsTrial({ spec, generation }: Sync, status: Status): boolean {
  if (spec.suspend || status.lastRun?.generation === generation) return false;
  return wentWrong(status) || (spec.run?.onChange ?? 'Nothing') !== 'Nothing';
}

/** A simulation has nothing to follow the directory for, and would hold its result back. */
export function watches(sync: Sync): boolean {
  return sync.spec.watch !== undefined && modeOf(sync) === 'Apply';
}

/** In order: what a person asked for, the trial of a changed spec, another try, and watching. */
export function nextRunOf(
  sync: Sync,
  status: Status,
  { run, approve }: Requests,
  now: number,
): NextRun | undefined {
  const job = nextJobName(sync, status);
  const mode = modeOf(sync);
  const { activeRun, retry } = status;
  if (run ?? approve) {
    const waitsForResume = sync.stop && mode === 'Apply';
    return waitsForResume ? undefined : { job, trigger: approve ? 'Approval' : 'Manual', mode, run, approve };
  }
  if (sync.stop ?? sync.spec.suspend) return undefined;
  if (awaitsTrial(sync, status)) {
    const underWay =
      activeRun?.generation === sync.generation && activeRun.trigger !== 'Undo' && !activeRun.watching;
    const runs = sync.spec.run?.onChange === 'Run';
    return underWay ? undefined : { job, trigger: 'Change', mode: runs ? mode : 'Simulate' };
  }
  if (activeRun) return undefined;
  if (retry)
    return {
      job,
      trigger: 'Retry',
      mode: retry.mode,
      attempt: retry.attempt,
      notBefore: Date.parse(retry.time),
    };
  if (!watches(sync) || !mayWatch(status)) return undefined;

  const { lastRun, nextRunTime } = status;
  const rested =
    lastRun?.watching && !lastRun.stopped ? Date.parse(lastRun.startTime) + SHORTEST_WATCH_MS : now;
  if (nextRunTime && Date.parse(nextRunTime) - Math.max(now, rested) < SHORTEST_WATCH_MS) return undefined;
  return { job, trigger: 'Watch', mode, notBefore: rested };
}

// One account that the target refuses must not end the watching for everyone else.
function mayWatch(status: Status): boolean {
  const { outcome, reason, signInRefused } = status.lastRun ?? {};
  if (signInRefused) return false;
  return !wentWrong(status) || outcome === 'PartlyFailed' || reason === 'StaleApproval';
}
