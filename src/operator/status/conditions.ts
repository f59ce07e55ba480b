import { RUN_ANNOTATION } from '../names.js';
import type { Sync } from '../objects.js';
import type { Cause, Condition, FinishedRun, Status } from '../resource/status.js';
import { approveCommand } from './requests.js';

/** Stalled needs a person. Retrying may mend itself. Untried: the spec has changed since a run went wrong. */
type Health = Cause & { readonly state: 'Ready' | 'Untried' | 'Retrying' | 'Stalled' };

const READY = { Ready: 'True', Untried: 'Unknown', Retrying: 'False', Stalled: 'False' } as const;

// Another run of the same spec may well get past these.
const PASSING = [
  'ReadFailed',
  'PartlyFailed',
  'StaleApproval',
  'Superseded',
  'JobDeleted',
  'PodGone',
  'PodStopped',
  'Unschedulable',
  'FailedAttachVolume',
  'FailedMount',
  'FailedCreatePodSandBox',
];

/** The one place that sets conditions. Ready is always there, and Stalled and Reconciling exclude each other. */
export function conditionsOf(sync: Sync, status: Status, fault: Cause | undefined, now: string): Condition[] {
  function condition(type: string, value: Condition['status'], { reason, message }: Cause): Condition {
    const before = status.conditions?.find((other) => other.type === type);
    const lastTransitionTime = before?.status === value ? before.lastTransitionTime : now;
    return { type, status: value, reason, message, observedGeneration: sync.generation, lastTransitionTime };
  }
  const health: Health = fault ? { state: 'Stalled', ...fault } : healthOf(sync, status);
  const trip = tripOf(sync, status);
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

function healthOf(sync: Sync, status: Status): Health {
  const { activeRun, lastRun } = status;
  if (activeRun?.reason && activeRun.generation === sync.generation) {
    return unwell({ reason: activeRun.reason, message: activeRun.message ?? '' });
  }
  if (activeRun?.trigger === 'Approval') {
    return {
      state: 'Retrying',
      reason: 'Approved',
      message: `The approved run, ${activeRun.job}, is in progress.`,
    };
  }
  const current = lastRun?.generation === sync.generation;
  if (lastRun && lastRun.outcome !== 'Succeeded') {
    if (current) return unwell({ reason: lastRun.reason, message: explainRun(sync, status, lastRun) });
    const message = `The spec has changed since the last run went wrong (${lastRun.reason}). To try it now: ${runCommand(sync)}`;
    return { state: 'Untried', reason: 'AwaitingRun', message };
  }
  if (sync.spec.suspend) return { state: 'Ready', reason: 'Suspended', message: 'The schedule is paused.' };
  if (lastRun && current)
    return { state: 'Ready', reason: 'Succeeded', message: explainRun(sync, status, lastRun) };
  return { state: 'Ready', reason: 'Scheduled', message: 'Runs are scheduled. None has used this spec yet.' };
}

function unwell(cause: Cause): Health {
  return { state: PASSING.includes(cause.reason) ? 'Retrying' : 'Stalled', ...cause };
}

// A run that fails before it has a plan says nothing of the limits, so a trip outlasts it.
function tripOf(sync: Sync, status: Status): Cause | undefined {
  const { lastPlan, lastRun } = status;
  if (lastPlan?.trip === undefined) return undefined;
  const message =
    lastRun?.job === lastPlan.job
      ? explainRun(sync, status, lastRun)
      : `${lastPlan.trip} Later runs have failed, so there is no digest to approve. To run again: ${runCommand(sync)}`;
  return { reason: 'LimitExceeded', message };
}

/** A run's message, with the commands that lead on from it. */
export function explainRun(sync: Sync, status: Status, run: FinishedRun): string {
  const logs = `kubectl -n ${sync.namespace} logs job/${run.job}`;
  if (run.reason === 'LimitExceeded' && run.approval) {
    const approve = approveCommand(sync, status, run.approval);
    const when = sync.spec.mode === 'Apply' ? 'To approve' : 'To approve, once spec.mode is Apply';
    return `${run.message}\nTo see who would go: ${logs}\n${when}: ${approve}`;
  }
  const logHasMore = run.problems ?? ['NoSummary', 'OutOfMemory', 'DeadlineExceeded'].includes(run.reason);
  return logHasMore ? `${run.message} For details: ${logs}` : run.message;
}

function runCommand({ namespace, name }: Sync): string {
  return `kubectl -n ${namespace} annotate --overwrite directorysync ${name} ${RUN_ANNOTATION}=$(date +%s)`;
}
