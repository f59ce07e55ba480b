import type { Sync } from '../objects/sync.js';
import type { Cause, Condition, FinishedRun, Status } from '../resource/status.js';
import { approveCommand, pluginCommand, resumeCommand, runCommand } from './commands.js';
import { awaitsTrial, wentWrong } from './next-run.js';
import type { Requests } from './requests.js';
import { NOT_CHANGED } from './stops.js';

/** What a reconcile has found, besides what status holds. */
export interface Situation {
  /** Why no run can start. */
  readonly fault?: Cause;
  readonly requests?: Requests;
  /** Whether a forbidden run has yet to end. */
  readonly stopping?: boolean;
  /** Whether the last run's pod is gone. */
  readonly logGone?: boolean;
}

/** Stalled needs a person. Retrying may mend itself. Untried: this spec has yet to show that it works. */
type Health = Cause & { readonly state: 'Ready' | 'Untried' | 'Retrying' | 'Stalled' };

const READY = { Ready: 'True', Untried: 'Unknown', Retrying: 'False', Stalled: 'False' } as const;

// Another run of the same spec may well get past these.
const PASSING = [
  'ReadFailed',
  'PartlyFailed',
  'StaleApproval',
  'Superseded',
  'Stopped',
  'JobDeleted',
  'PodGone',
  'PodStopped',
  'Unschedulable',
  'FailedAttachVolume',
  'FailedMount',
  'FailedCreatePodSandBox',
  NOT_CHANGED,
];

/** The one place that sets conditions. Ready is always there, and Stalled and Reconciling exclude each other. */
export function conditionsOf(sync: Sync, status: Status, situation: Situation, now: string): Condition[] {
  function condition(type: string, value: Condition['status'], { reason, message }: Cause): Condition {
    const before = status.conditions?.find((other) => other.type === type);
    const lastTransitionTime = before?.status === value ? before.lastTransitionTime : now;
    return { type, status: value, reason, message, observedGeneration: sync.generation, lastTransitionTime };
  }
  const health = healthOf(sync, status, situation);
  const trip = tripOf(sync, status, situation);
  return [
    condition('Ready', READY[health.state], health),
    ...(health.state === 'Ready'
      ? []
      : [condition(health.state === 'Stalled' ? 'Stalled' : 'Reconciling', 'True', health)]),
    condition(
      'DeleteLimitTripped',
      trip ? 'True' : 'False',
      trip ?? { reason: 'WithinLimits', message: 'No limit is tripped.' },
    ),
  ];
}

function healthOf(sync: Sync, status: Status, situation: Situation): Health {
  const { activeRun, lastRun, retry } = status;
  const { fault, requests, stopping, logGone } = situation;
  // A suspended sync has no next run to mend it.
  const unwell = ({ reason, message = '' }: { reason: string; message?: string }): Health => ({
    state: PASSING.includes(reason) && !sync.spec.suspend ? 'Retrying' : 'Stalled',
    reason,
    message,
  });
  const ready = (reason: string, message: string): Health => ({ state: 'Ready', reason, message });

  if (fault) return unwell(fault);
  if (stopping)
    return { state: 'Retrying', reason: 'Stopping', message: 'A run is finishing its writes in flight.' };
  if (sync.stop) {
    const waiting = (requests?.run ?? requests?.approve) ? ' A requested run waits.' : '';
    return ready(
      'Stopped',
      `Stopped: ${sync.stop}. No sync writes.${waiting}\nTo resume: ${resumeCommand(sync)}`,
    );
  }
  if (activeRun?.reason && activeRun.generation === sync.generation)
    return unwell({ reason: activeRun.reason, message: activeRun.message });
  if (requests?.approve ?? activeRun?.trigger === 'Approval') {
    const message = requests?.approve
      ? 'The approved run is about to start.'
      : `The approved run, ${activeRun?.job}, is in progress.`;
    return { state: 'Retrying', reason: 'Approved', message };
  }
  if (awaitsTrial(sync, status)) {
    const since = wentWrong(status) ? ` The last one went wrong (${lastRun?.reason}).` : '';
    return { state: 'Untried', reason: 'AwaitingRun', message: `A run is trying this spec.${since}` };
  }
  const current = lastRun?.generation === sync.generation ? lastRun : undefined;
  if (current && wentWrong(status)) {
    const again = retry ? ` It is tried again at ${retry.time}.` : '';
    return unwell({
      reason: current.reason,
      message: explainRun(sync, status, { ...current, message: current.message + again }, logGone),
    });
  }
  if (sync.spec.suspend) return ready('Suspended', 'The schedule is paused.');
  if (activeRun?.watching && activeRun.generation === sync.generation)
    return ready('Watching', `Job ${activeRun.job} is following the directory. It is counted when it ends.`);
  if (current?.outcome === 'Succeeded') return ready('Succeeded', explainRun(sync, status, current, logGone));
  return ready(
    'Scheduled',
    `Runs are scheduled. ${current ? 'The last one was stopped.' : 'None has used this spec yet.'}`,
  );
}

// A run that fails before it has a plan says nothing of the limits, so a trip outlasts it.
function tripOf(sync: Sync, status: Status, { logGone }: Situation): Cause | undefined {
  const { lastPlan, lastRun } = status;
  if (lastPlan?.trip === undefined) return undefined;
  const message =
    lastRun?.job === lastPlan.job
      ? explainRun(sync, status, lastRun, logGone)
      : `${lastPlan.trip} Later runs have failed, so there is no digest to approve. To run again: ${runCommand(sync)}`;
  return { reason: 'LimitExceeded', message };
}

/** A run's message, with the commands that lead on from it. */
export function explainRun(sync: Sync, status: Status, run: FinishedRun, logGone = false): string {
  const logs = `kubectl -n ${sync.namespace} logs job/${run.job}`;
  if (run.reason === 'LimitExceeded' && run.approval && run.trigger !== 'Undo') {
    const list = logGone
      ? `Its log is gone. To see the list again: ${pluginCommand(sync, 'plan')}\nOr start a run, whose log has it: ${runCommand(sync)}`
      : `To see who would go: ${logs}`;
    const when = sync.spec.mode === 'Apply' ? 'To approve' : 'To approve, once spec.mode is Apply';
    return `${run.message}\n${list}\n${when}: ${approveCommand(sync, status, run.approval)}`;
  }
  const wroteInPart = run.outcome === 'PartlyFailed';
  if (!(wroteInPart || run.problems || ['NoSummary', 'OutOfMemory', 'DeadlineExceeded'].includes(run.reason)))
    return run.message;
  if (!logGone) return `${run.message} For details: ${logs}`;
  const recorded = wroteInPart && sync.spec.history?.claimName;
  return `${run.message} Its log went with its pod.${recorded ? ` For what it changed: ${pluginCommand(sync, 'history')}` : ''}`;
}
