import type { V1Affinity, V1Container, V1PodTemplateSpec } from '@kubernetes/client-node';
import type { Spec } from '../../config/schema/manifest.js';
import { CONTAINER_NAME, cronJobName, MANIFEST_ANNOTATION, NAME_LABEL, UID_LABEL } from '../names.js';
import type { Sync } from '../objects.js';
import type { RunSettings } from '../settings.js';
import { MANIFEST_FILE, SECRETS_FOLDER, volumesFor, type MountedKey } from './inputs.js';
import { heapMiB, mergeResources } from './resources.js';

/** Everything that a resource's pods are made from. */
export interface Workload {
  readonly sync: Sync;
  readonly spec: Spec;
  readonly keys: readonly MountedKey[];
  readonly manifest: string;
  readonly settings: RunSettings;
}

/** Time for a stopped run to finish its writes in flight, notify and report. */
export const GRACE_SECONDS = 60;

export function labelsOf(sync: Sync): Record<string, string> {
  return {
    'app.kubernetes.io/name': 'dirsync',
    'app.kubernetes.io/component': 'run',
    'app.kubernetes.io/managed-by': 'dirsync',
    [NAME_LABEL]: cronJobName(sync.name),
    [UID_LABEL]: sync.uid,
  };
}

export function podTemplate(workload: Workload, approve?: string): V1PodTemplateSpec {
  const { sync, spec, keys, manifest, settings } = workload;
  const { volumes, volumeMounts } = volumesFor(spec, keys);
  return {
    metadata: {
      labels: { ...settings.podLabels, ...labelsOf(sync) },
      annotations: { ...settings.podAnnotations, [MANIFEST_ANNOTATION]: manifest },
    },
    spec: {
      restartPolicy: 'Never',
      // On the pod as well as the Job: the kubelet keeps the pod, with its summary and log, where the Job deletes it.
      activeDeadlineSeconds: spec.run.deadlineSeconds,
      terminationGracePeriodSeconds: GRACE_SECONDS,
      automountServiceAccountToken: false,
      enableServiceLinks: false,
      serviceAccountName: spec.target.google?.workloadIdentity
        ? settings.workloadIdentity.serviceAccountName
        : undefined,
      priorityClassName: settings.priorityClassName || undefined,
      imagePullSecrets: unlessEmpty(settings.imagePullSecrets),
      securityContext: {
        runAsNonRoot: true,
        seccompProfile: { type: 'RuntimeDefault' },
        ...settings.podSecurityContext,
      },
      nodeSelector: unlessEmpty({ ...spec.run.nodeSelector, ...settings.nodeSelector }),
      tolerations: unlessEmpty([...settings.tolerations, ...(spec.run.tolerations ?? [])]),
      affinity: exclusion(workload),
      containers: [{ ...container(workload, approve), volumeMounts }],
      volumes,
    },
  };
}

function container({ spec, settings }: Workload, approve?: string): V1Container {
  const resources = mergeResources(settings.resources, spec.run.resources);
  const heap = resources.limits.memory && `--max-old-space-size=${heapMiB(resources.limits.memory)}`;
  const env = { ...settings.env, NODE_OPTIONS: [heap, settings.env.NODE_OPTIONS].filter(Boolean).join(' ') };
  return {
    name: CONTAINER_NAME,
    image: settings.image,
    imagePullPolicy: settings.imagePullPolicy,
    args: [
      ...['sync', '-c', MANIFEST_FILE, '--secrets-dir', SECRETS_FOLDER],
      ...['--summary-out', '/dev/termination-log', '--log-format', 'json'],
      ...(spec.mode === 'Apply' ? ['--apply', ...(approve ? ['--approve', approve] : [])] : []),
    ],
    env: Object.entries(env).map(([name, value]) => ({ name, value })),
    resources,
    securityContext: {
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ['ALL'] },
    },
  };
}

// Every Linux node has the same value of the default key, so the scheduler admits one run of a resource in the whole
// cluster. This holds when the operator is down, and for a Job that someone makes by hand.
function exclusion({ sync, settings }: Workload): V1Affinity | undefined {
  if (!settings.exclusionTopologyKey) return undefined;
  const labelSelector = { matchLabels: { [NAME_LABEL]: cronJobName(sync.name) } };
  const term = { topologyKey: settings.exclusionTopologyKey, labelSelector };
  return { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [term] } };
}

function unlessEmpty<Value extends object>(value: Value): Value | undefined {
  return Object.keys(value).length > 0 ? value : undefined;
}
