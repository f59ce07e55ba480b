import type { Cluster } from './cluster.js';
import { hasStatus } from './kube/client.js';
import { cronJobName, hashOf } from './names.js';
import { ownsCronJob, type CronJob, type Sync } from './objects.js';
import type { CheckedSpec } from './resource/check.js';
import type { Cause, Status } from './resource/status.js';
import { tidy } from './status/result.js';
import { cronJobFor } from './workload/jobs.js';

export interface CronJobState {
  readonly record: Status['cronJob'];
  /** Why the resource cannot run. Its CronJob, if it has one, is then suspended. */
  readonly fault?: Cause;
}

/** Makes the CronJob what the spec asks for. It writes only if either has changed since it last did. */
export async function ensureCronJob(
  cluster: Cluster,
  sync: Sync,
  checked: CheckedSpec,
  paused: boolean,
): Promise<CronJobState> {
  const name = cronJobName(sync.name);
  const [current] = cluster.cronJobs.get(sync.key);
  if (current && !ownsCronJob(sync, current)) {
    const message = `A CronJob named ${name} exists and does not belong to this resource. Delete it, or rename this resource.`;
    return { record: undefined, fault: { reason: 'CronJobConflict', message } };
  }

  async function halt(fault: Cause): Promise<CronJobState> {
    if (current && !current.suspended) await cluster.suspendCronJob(current);
    return { record: current && sync.status.cronJob, fault };
  }
  if (checked.fault) return halt(checked.fault);

  const wanted = cronJobFor(checked.workload, paused);
  // The server fills in defaults and webhooks rewrite fields, so comparing specs would find a difference for ever.
  const recordOf = ({ uid, generation, owner, syncUid }: CronJob): NonNullable<Status['cronJob']> => ({
    name,
    fingerprint: hashOf([wanted, uid, generation, owner, syncUid]),
  });
  if (current && recordOf(current).fingerprint === sync.status.cronJob?.fingerprint)
    return { record: sync.status.cronJob };
  try {
    return { record: recordOf(await cluster.applyCronJob(sync, wanted, current)) };
  } catch (error) {
    if (!hasStatus(error, 400, 403, 413, 422)) throw error;
    return halt({
      reason: 'CronJobRefused',
      message: `No run starts, since the CronJob was refused: ${tidy(error.message)}`,
    });
  }
}
