// The run and approve annotations. A value is a request until status.lastHandled echoes it.
import { APPROVE_ANNOTATION, manualJobName } from '../names.js';
import type { Job, Sync } from '../objects.js';
import type { LastApproval, Status } from '../resource/status.js';
import type { RunResult } from './result.js';

/** A run that was asked for and has no Job yet. One Job serves both annotations. */
export interface Request {
  readonly job: string;
  readonly run?: string;
  readonly approve?: string;
}

/** An approval is a digest, and may end in ".2" or the like to make the same digest a new value. */
export function digestOf(approval: string): string {
  return approval.replace(/\.\d+$/, '');
}

/** Marks as handled what the next manual Job serves, once that Job exists. */
export function noteStarted(sync: Sync, status: Status, jobs: readonly Job[]): Status {
  const handled = status.lastHandled ?? { manualRuns: 0 };
  const job = jobs.find(({ name }) => name === manualJobName(sync, handled.manualRuns));
  if (!job) return status;
  const digest = job.approveRequest && digestOf(job.approveRequest);
  return noteStarted(
    sync,
    {
      ...status,
      lastHandled: {
        run: job.run.request ?? handled.run,
        approve: job.approveRequest ?? handled.approve,
        manualRuns: handled.manualRuns + 1,
      },
      lastApproval: digest
        ? { digest, result: 'Running', message: 'The approved run has started.', job: job.name }
        : status.lastApproval,
    },
    jobs,
  );
}

/** Call after the results are recorded: an approval is judged against the newest run, each time, until it starts. */
export function judgeRequests(sync: Sync, before: Status): { status: Status; request?: Request } {
  const status = { ...before };
  const handled = before.lastHandled ?? { manualRuns: 0 };
  const run = sync.runRequest === handled.run ? undefined : sync.runRequest;
  let approve = sync.approveRequest === handled.approve ? undefined : sync.approveRequest;

  if (handled.approve && !sync.approveRequest) status.lastHandled = { ...handled, approve: undefined };
  if (approve && digestOf(approve) !== status.lastRun?.approval) {
    status.lastHandled = { ...handled, approve };
    status.lastApproval = { digest: approve, result: 'Stale', message: whyStale(status) };
    approve = undefined;
  }
  const job = manualJobName(sync, handled.manualRuns);
  return { status, request: (run ?? approve) ? { job, run, approve } : undefined };
}

function whyStale({ lastRun }: Status): string {
  const fact = lastRun?.approval
    ? `the last run's digest is ${lastRun.approval}`
    : 'no run is waiting for approval';
  return `The approval is stale: ${fact}. Nobody was removed.`;
}

const CONCLUSIONS = {
  Accepted: 'The approval let its run through, and is now spent.',
  Stale: 'The approval is stale: the plan changed before its run. Nobody was removed.',
  Unused: 'No change needed the approval any more.',
  Simulated: 'Nothing was written, since spec.mode is Simulate. Set it to Apply, then approve again.',
  Unknown: 'The approved run did not finish. Start another run to see what is left.',
} as const;

export function concludeApproval(approval: LastApproval, { run, summary }: RunResult): LastApproval {
  const result = run.mode === 'Simulate' ? 'Simulated' : (summary?.approvalResult ?? 'Unknown');
  return { ...approval, result, message: CONCLUSIONS[result] };
}

/** The command that approves `digest`, with a value that is new even if the annotation holds that digest already. */
export function approveCommand(sync: Sync, { lastHandled }: Status, digest: string): string {
  const spent = lastHandled?.approve && digestOf(lastHandled.approve) === digest;
  const value = spent ? `${digest}.${Number(lastHandled.approve?.split('.')[1] ?? 1) + 1}` : digest;
  return `kubectl -n ${sync.namespace} annotate --overwrite directorysync ${sync.name} ${APPROVE_ANNOTATION}=${value}`;
}
