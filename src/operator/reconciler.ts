import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../common/errors.js';
import type { Log } from '../config/context.js';
import type { Cluster } from './cluster.js';
import { ensureCronJob } from './cronjob.js';
import { eventsFor, newestWarning, postEvent, type SyncEvent } from './events.js';
import { hasStatus } from './kube/client.js';
import { timestamp } from './kube/timing.js';
import { JOBS, ownsJob, PODS, type Sync } from './objects.js';
import { checkSpec, type CheckedSpec } from './resource/check.js';
import type { Cause, Status } from './resource/status.js';
import type { RunSettings } from './settings.js';
import { activeRunOf, PATIENCE_MS, whyStop } from './status/active.js';
import { conditionsOf } from './status/conditions.js';
import { newResults, podOf, recordResults, surplusJobs, uncountedJobs, type Runs } from './status/runs.js';
import { judgeRequests, noteStarted, type Request } from './status/requests.js';
import { tidy } from './status/result.js';
import { scheduleTimes } from './status/schedule.js';
import { manualJobFor, templateHash } from './workload/jobs.js';
import type { Workload } from './workload/pod.js';

// Time for the CronJob controller to create a Job that it decided on just before the pause.
const SETTLE_MS = 2000;
const RETRY_REFUSED_MS = 30_000;

/** What is kept of a resource between reconciles. Losing it costs only time. */
interface Memo {
  readonly uid: string;
  readonly generation: number;
  readonly checked: CheckedSpec;
  pausedAt?: number;
}

export class Reconciler {
  private readonly cluster: Cluster;
  private readonly settings: RunSettings;
  private readonly log: Log;
  private readonly memos = new Map<string, Memo>();

  constructor(cluster: Cluster, settings: RunSettings, log: Log) {
    this.cluster = cluster;
    this.settings = settings;
    this.log = log;
  }

  /** Returns how soon to look again even if nothing changes, in milliseconds. */
  async reconcile(key: string): Promise<number | undefined> {
    const syncs = this.cluster.syncs.get(key).filter(({ deleting }) => !deleting);
    if (syncs.length === 0) this.memos.delete(key);
    let delay: number | undefined;
    // There are two only if one is named like the other's shortened CronJob.
    for (const sync of syncs) delay = await this.reconcileSync(sync, await this.memoOf(sync));
    return delay;
  }

  private async reconcileSync(sync: Sync, memo: Memo): Promise<number | undefined> {
    const now = Date.now();
    const { workload } = memo.checked;
    const runs = await this.readRuns(sync);

    const started = noteStarted(sync, sync.status, runs.jobs);
    const results = newResults(started, runs, workload?.keys ?? [], timestamp(now));
    const { status, request } = judgeRequests(sync, recordResults(started, results, runs.jobs));
    status.activeRun = await activeRunOf(status, runs, now, (uid) => this.warningAbout(sync, uid));

    // Forbid keeps the CronJob's own Jobs apart, and knows nothing of any other.
    const paused =
      request !== undefined || runs.jobs.some(({ end, run }) => !end && run.trigger !== 'Schedule');
    const cronJob = await ensureCronJob(this.cluster, sync, memo.checked, paused);
    await this.stopOutdatedJobs(sync, status, runs, workload);

    memo.pausedAt = paused && !cronJob.fault ? (memo.pausedAt ?? Date.now()) : undefined;
    const settled = now - (memo.pausedAt ?? now) >= SETTLE_MS;
    const mayStart = request && workload && settled && !status.activeRun;
    const fault = cronJob.fault ?? (mayStart ? await this.startRun(workload, request, status) : undefined);

    const final: Status = {
      ...status,
      ...scheduleTimes(sync, status, cronJob.fault ? undefined : workload?.spec, now),
      observedGeneration: sync.generation,
      cronJob: cronJob.record,
      conditions: conditionsOf(sync, status, fault, timestamp(now)),
    };
    await this.publish(sync, final, [...eventsFor(sync, final, results, fault)]);
    if (workload) await this.prune(final, runs, workload);
    return nextLook(final, runs, fault, request);
  }

  private async memoOf(sync: Sync): Promise<Memo> {
    const { key, uid, generation } = sync;
    const known = this.memos.get(key);
    if (known?.uid === uid && known.generation === generation) return known;
    const memo = { uid, generation, checked: await checkSpec(sync, this.settings) };
    this.memos.set(key, memo);
    return memo;
  }

  // Jobs and pods come by separate watches, and a Job's end may arrive before its pod's summary.
  private async readRuns(sync: Sync): Promise<Runs> {
    const runs = this.cluster.cachedRuns(sync);
    const behind = uncountedJobs(sync.status, runs.jobs).some(
      ({ uid }) => podOf(uid, runs.pods)?.phase !== 'Ended',
    );
    return behind ? { ...runs, pods: await this.cluster.live(PODS, sync) } : runs;
  }

  private async warningAbout({ namespace, name }: Sync, uid: string): Promise<Cause | undefined> {
    try {
      return await newestWarning(this.cluster.client, namespace, uid);
    } catch (error) {
      this.log.warn({ namespace, name, error: messageOf(error) }, 'Cannot read Events');
      return undefined;
    }
  }

  private async stopOutdatedJobs(
    sync: Sync,
    status: Status,
    { jobs }: Runs,
    workload?: Workload,
  ): Promise<void> {
    for (const job of jobs.filter(({ end }) => !end)) {
      const why = whyStop(job, status.activeRun, {
        mode: sync.spec.mode,
        template: workload && templateHash(workload),
      });
      if (why) await this.cluster.stopJob(job, why);
    }
  }

  private async startRun(
    workload: Workload,
    request: Request,
    { countedJobs }: Status,
  ): Promise<Cause | undefined> {
    const { sync } = workload;
    const jobs = await this.cluster.live(JOBS, sync);
    // One that is not counted is either running, or has a result that may make the approval stale.
    if (jobs.some((job) => ownsJob(sync, job) && !countedJobs?.includes(job.uid))) return undefined;
    try {
      await this.cluster.createJob(sync, manualJobFor(workload, request));
      return undefined;
    } catch (error) {
      if (!hasStatus(error, 400, 403, 422)) throw error;
      return { reason: 'JobRefused', message: `The requested run's Job was refused: ${tidy(error.message)}` };
    }
  }

  private async publish(sync: Sync, status: Status, events: SyncEvent[]): Promise<void> {
    if (isDeepStrictEqual(JSON.parse(JSON.stringify(status)), sync.status)) return;
    await this.cluster.writeStatus(sync, status);
    const resource = { namespace: sync.namespace, name: sync.name };
    for (const event of events) {
      this.log[event.type === 'Warning' ? 'warn' : 'info'](
        { ...resource, reason: event.reason },
        event.message,
      );
      await postEvent(this.cluster.client, sync, event).catch((error: unknown) =>
        this.log.warn({ ...resource, error: messageOf(error) }, 'Cannot post an Event'),
      );
    }
  }

  private async prune(status: Status, { jobs }: Runs, { spec: { run } }: Workload): Promise<void> {
    const keep = { successful: run.successfulJobsHistoryLimit, failed: run.failedJobsHistoryLimit };
    for (const job of surplusJobs(status, jobs, keep)) await this.cluster.deleteJob(job);
  }
}

/** No watch tells of a lifted quota, of a pod that was never made, or of time passing. */
function nextLook(
  { activeRun, nextRunTime }: Status,
  runs: Runs,
  fault?: Cause,
  request?: Request,
): number | undefined {
  if (fault?.reason === 'CronJobRefused' || fault?.reason === 'JobRefused') return RETRY_REFUSED_MS;
  if (activeRun && podOf(activeRun.uid, runs.pods)?.phase !== 'Running') return PATIENCE_MS / 2;
  if (request && !activeRun && !fault) return SETTLE_MS / 4;
  return nextRunTime ? Math.max(0, Date.parse(nextRunTime) - Date.now()) + 1000 : undefined;
}
