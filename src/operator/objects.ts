// The few facts that the operator keeps of each object. Caching them whole would cost several times the memory.
import type { V1CronJob, V1Job, V1ObjectMeta, V1Pod } from '@kubernetes/client-node';
import { API_VERSION } from '../config/schema/manifest.js';
import type { Cached, Kind } from './kube/informer.js';
import * as names from './names.js';
import { PLURAL } from './resource/crd.js';
import type { ActiveRun, Cause, Status } from './resource/status.js';

export interface Sync extends Cached {
  readonly generation: number;
  readonly created: string;
  readonly deleting: boolean;
  readonly runRequest?: string;
  readonly approveRequest?: string;
  readonly spec: { readonly mode?: string; readonly suspend?: boolean };
  readonly status: Status;
}

interface Owned extends Cached {
  readonly owner?: { readonly kind: string; readonly name: string; readonly uid: string };
  /** The DirectorySync that its label names. */
  readonly syncUid?: string;
}

export interface CronJob extends Owned {
  readonly generation: number;
  readonly suspended: boolean;
  /** Whether someone has set fields in its spec that an apply would leave in place. */
  readonly edited: boolean;
}

export interface Job extends Owned {
  readonly run: ActiveRun;
  readonly approveRequest?: string;
  readonly template?: string;
  /** Why the operator stopped it. */
  readonly stopped?: string;
  readonly end?: Cause & { readonly succeeded: boolean; readonly time: string };
}

export interface Pod extends Owned {
  readonly phase: 'Pending' | 'Running' | 'Ended';
  /** Why it does not start, or why the node ended it. */
  readonly cause?: Cause;
  readonly exit?: Cause & { readonly code: number; readonly startTime?: string; readonly time?: string };
}

export interface RawSync {
  metadata?: V1ObjectMeta;
  spec: Sync['spec'];
  status?: Status;
}

// The client's types promise dates, but nothing here turns the JSON into them.
const timeOf = (time: Date | undefined): string | undefined => time as unknown as string | undefined;

function identity(
  { namespace = '', name = '', uid = '', resourceVersion = '' }: V1ObjectMeta,
  syncName = name,
): Cached {
  return { namespace, name, uid, resourceVersion, key: names.syncKey(namespace, syncName) };
}

function owned(metadata: V1ObjectMeta, syncName?: string): Owned {
  const owner =
    metadata.ownerReferences?.find(({ controller }) => controller) ?? metadata.ownerReferences?.[0];
  return {
    ...identity(metadata, syncName),
    owner: owner && { kind: owner.kind, name: owner.name, uid: owner.uid },
    syncUid: metadata.labels?.[names.UID_LABEL],
  };
}

const MAX_REQUEST = 128;

// A request is echoed in status, and an annotation may be a quarter of a megabyte.
function requestOf(value: string | undefined): string | undefined {
  if (!value) return undefined;
  return value.length <= MAX_REQUEST ? value : `sha256:${names.hashOf(value)}`;
}

export const SYNCS: Kind<RawSync, Sync> = {
  api: `/apis/${API_VERSION}`,
  plural: PLURAL,
  reduce: ({ metadata = {}, spec, status = {} }) => ({
    ...identity(metadata),
    generation: metadata.generation ?? 0,
    created: timeOf(metadata.creationTimestamp) ?? '',
    deleting: metadata.deletionTimestamp !== undefined,
    runRequest: requestOf(metadata.annotations?.[names.RUN_ANNOTATION]),
    approveRequest: requestOf(metadata.annotations?.[names.APPROVE_ANNOTATION]?.trim()),
    spec,
    status,
  }),
};

// Every CronJob is watched, not only ours: one that is in the way must be noticed when it goes.
export const CRONJOBS: Kind<V1CronJob, CronJob> = {
  api: '/apis/batch/v1',
  plural: 'cronjobs',
  reduce: ({ metadata = {}, spec }) => ({
    ...owned(metadata),
    generation: metadata.generation ?? 0,
    suspended: spec?.suspend ?? false,
    edited: (metadata.managedFields ?? []).some(
      ({ manager, operation, fieldsV1 = {} }) =>
        'f:spec' in fieldsV1 && !(manager === names.FIELD_MANAGER && operation === 'Apply'),
    ),
  }),
};

export const JOBS: Kind<V1Job, Job> = {
  api: '/apis/batch/v1',
  plural: 'jobs',
  labelSelector: names.UID_LABEL,
  reduce({ metadata = {}, status }) {
    const annotations = metadata.annotations ?? {};
    const base = owned(metadata, metadata.labels?.[names.NAME_LABEL]);
    const approveRequest = annotations[names.APPROVE_ANNOTATION];
    const scheduled = base.owner?.kind === 'CronJob' && !('cronjob.kubernetes.io/instantiate' in annotations);
    const startTime = timeOf(metadata.creationTimestamp) ?? '';
    const end = status?.conditions?.find(
      ({ type, status }) => status === 'True' && /^(Complete|Failed)$/.test(type),
    );
    return {
      ...base,
      run: {
        job: base.name,
        uid: base.uid,
        trigger: approveRequest ? 'Approval' : scheduled ? 'Schedule' : 'Manual',
        request: annotations[names.RUN_ANNOTATION],
        mode: annotations[names.MODE_ANNOTATION] === 'Apply' ? 'Apply' : 'Simulate',
        generation: Math.trunc(Number(annotations[names.GENERATION_ANNOTATION])) || 0,
        startTime,
      },
      approveRequest,
      template: annotations[names.TEMPLATE_ANNOTATION],
      stopped: annotations[names.STOPPED_ANNOTATION],
      end: end && {
        succeeded: end.type === 'Complete',
        time: timeOf(end.lastTransitionTime) ?? startTime,
        reason: end.reason ?? end.type,
        message: end.message ?? '',
      },
    };
  },
};

export const PODS: Kind<V1Pod, Pod> = {
  api: '/api/v1',
  plural: 'pods',
  labelSelector: names.UID_LABEL,
  reduce({ metadata = {}, status = {} }) {
    const state = status.containerStatuses?.find(({ name }) => name === names.CONTAINER_NAME)?.state;
    const waiting = /^(ContainerCreating|PodInitializing)$/.test(state?.waiting?.reason ?? '')
      ? undefined
      : state?.waiting;
    const unscheduled = status.conditions?.find(
      ({ type, status }) => type === 'PodScheduled' && status === 'False',
    );
    const disrupted = status.conditions?.find(
      ({ type, status }) => type === 'DisruptionTarget' && status === 'True',
    );
    const cause = [status, disrupted, waiting, unscheduled].find((source) => source?.reason);
    const exit = state?.terminated;
    const ended = status.phase === 'Succeeded' || status.phase === 'Failed';
    return {
      ...owned(metadata, metadata.labels?.[names.NAME_LABEL]),
      phase: ended ? 'Ended' : (state?.running ?? exit) ? 'Running' : 'Pending',
      cause: cause && { reason: cause.reason ?? '', message: cause.message ?? '' },
      exit: exit && {
        code: exit.exitCode,
        reason: exit.reason ?? '',
        message: exit.message ?? '',
        startTime: timeOf(exit.startedAt),
        time: timeOf(exit.finishedAt),
      },
    };
  },
};

/** The label alone counts when there is no owner, so that a removed owner reference is repaired too. */
export function ownsCronJob(sync: Sync, cronJob: CronJob): boolean {
  return (cronJob.owner?.uid ?? cronJob.syncUid) === sync.uid;
}

/** A Job belongs to a resource through its owner. That may be an earlier CronJob, since deleted and made again. */
export function ownsJob(sync: Sync, { owner, syncUid }: Job): boolean {
  if (owner?.kind !== 'CronJob') return owner?.uid === sync.uid;
  return owner.name === names.cronJobName(sync.name) && syncUid === sync.uid;
}
