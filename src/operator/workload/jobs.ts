import type { V1CronJob, V1Job, V1JobTemplateSpec, V1ObjectMeta } from '@kubernetes/client-node';
import { API_VERSION, KIND } from '../../config/schema/manifest.js';
import { MAX_HISTORY_LIMIT } from '../../config/schema/run.js';
import * as names from '../names.js';
import type { Sync } from '../objects.js';
import { digestOf, type Request } from '../status/requests.js';
import { DEFAULT_TIME_ZONE } from '../ticks.js';
import { GRACE_SECONDS, labelsOf, podTemplate, type Workload } from './pod.js';

// The operator prunes Jobs after it has counted them. The CronJob's own limit matters only while the operator is down.
const UNCOUNTED_JOBS_KEPT = 2 * MAX_HISTORY_LIMIT;

/** Tells whether a Job was made from the present spec and settings. */
export function templateHash({ manifest, spec, settings }: Workload): string {
  return names.hashOf([manifest, spec.target.files, settings]);
}

function jobTemplate(workload: Workload, approve?: string): Required<V1JobTemplateSpec> {
  const { sync, spec } = workload;
  return {
    metadata: {
      labels: labelsOf(sync),
      annotations: {
        [names.GENERATION_ANNOTATION]: String(sync.generation),
        [names.MODE_ANNOTATION]: spec.mode,
        [names.TEMPLATE_ANNOTATION]: templateHash(workload),
      },
    },
    spec: {
      // One pod for each Job: a retry would hide the first pod's writes, and use an approval twice.
      backoffLimit: 0,
      activeDeadlineSeconds: spec.run.deadlineSeconds + GRACE_SECONDS,
      template: podTemplate(workload, approve),
    },
  };
}

function ownedBy({ namespace, name, uid }: Sync): V1ObjectMeta {
  return {
    namespace,
    ownerReferences: [{ apiVersion: API_VERSION, kind: KIND, name, uid, controller: true }],
  };
}

export function cronJobFor(workload: Workload, paused: boolean): V1CronJob {
  const { sync, spec } = workload;
  return {
    apiVersion: 'batch/v1',
    kind: 'CronJob',
    metadata: { ...ownedBy(sync), name: names.cronJobName(sync.name), labels: labelsOf(sync) },
    spec: {
      schedule: spec.schedule,
      timeZone: spec.timeZone ?? DEFAULT_TIME_ZONE,
      suspend: spec.suspend || paused,
      concurrencyPolicy: 'Forbid',
      // Long enough that a scheduled run which had to wait for another still happens.
      startingDeadlineSeconds: spec.run.deadlineSeconds + 2 * GRACE_SECONDS,
      successfulJobsHistoryLimit: UNCOUNTED_JOBS_KEPT,
      failedJobsHistoryLimit: UNCOUNTED_JOBS_KEPT,
      jobTemplate: jobTemplate(workload),
    },
  };
}

/** The Job records the requests that it serves, so they count as handled even if the operator stops right after. */
export function manualJobFor(workload: Workload, request: Request): V1Job {
  const { metadata, spec } = jobTemplate(workload, request.approve && digestOf(request.approve));
  const annotations = {
    ...metadata.annotations,
    ...(request.run && { [names.RUN_ANNOTATION]: request.run }),
    ...(request.approve && { [names.APPROVE_ANNOTATION]: request.approve }),
  };
  return {
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { ...metadata, ...ownedBy(workload.sync), name: request.job, annotations },
    spec,
  };
}
