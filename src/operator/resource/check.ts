import { formatNumber } from '../../common/text.js';
import { API_VERSION, KIND, specSchema, type Spec } from '../../config/schema/manifest.js';
import { checkManifest } from '../../run/manifest.js';
import { describeTarget } from '../../targets/open.js';
import type { Sync } from '../objects/sync.js';
import type { RunSettings } from '../settings.js';
import { manifestForPod, MAX_MANIFEST_BYTES, type MountedKey } from '../workload/inputs.js';
import type { Workload } from '../workload/pod.js';
import { COMMAND_LINE_ONLY, fieldsOf, isCommandLineOnly, structuralSchema, type Field } from './openapi.js';
import type { Cause } from './status.js';

export type CheckedSpec = { workload: Workload; fault?: never } | { fault: Cause; workload?: never };

const SPEC_SCHEMA = structuralSchema(specSchema);
const ISSUES_SHOWN = 5;

/** Finds what the API server cannot: a bad filter, pattern or time zone, and what this installation forbids. */
export async function checkSpec(sync: Sync, settings: RunSettings): Promise<CheckedSpec> {
  // First, since checking that much would hold up every other resource.
  const bytes = Buffer.byteLength(JSON.stringify(sync.spec));
  if (bytes > MAX_MANIFEST_BYTES) {
    return invalid([
      `spec: is ${formatNumber(bytes)} bytes as JSON, and a pod can be given ${formatNumber(MAX_MANIFEST_BYTES)}. ` +
        'Join long lists of Exact exclusions into a few Regex ones',
    ]);
  }
  const metadata = { name: sync.name, namespace: sync.namespace };
  const checked = await checkManifest({ apiVersion: API_VERSION, kind: KIND, metadata, spec: sync.spec });
  const fields = [...fieldsOf(sync.spec, SPEC_SCHEMA, 'spec')];
  const issues = [
    ...checked.issues.map(({ path, message }) => `${path}: ${message}`),
    ...fields
      .filter(({ schema }) => isCommandLineOnly(schema))
      .map(({ path }) => `${path}: ${COMMAND_LINE_ONLY}`),
  ];
  if (!checked.manifest || issues.length > 0) return invalid(issues);

  const { spec } = checked.manifest;
  const workload = {
    sync,
    spec,
    settings,
    keys: mountedKeys(fields),
    manifest: manifestForPod(metadata, spec),
  };
  const podIssues = [...clashes(workload.keys), ...refusals(workload), ...(await graceWithoutHistory(spec))];
  return podIssues.length > 0 ? invalid(podIssues) : { workload };
}

function invalid(issues: string[]): CheckedSpec {
  const shown = issues.slice(0, ISSUES_SHOWN).map((issue) => (/[.?]$/.test(issue) ? issue : `${issue}.`));
  if (issues.length > ISSUES_SHOWN)
    shown.push(`dirsync validate lists ${issues.length - ISSUES_SHOWN} more.`);
  return {
    fault: { reason: 'InvalidSpec', message: `No run starts until the spec is mended. ${shown.join(' ')}` },
  };
}

function mountedKeys(fields: Field[]): MountedKey[] {
  return fields
    .filter(({ name }) => name === 'secretKeyRef' || name === 'configMapKeyRef')
    .map(({ path, name, value }) => ({
      ...(value as { name: string; key: string }),
      kind: name === 'secretKeyRef' ? 'Secret' : 'ConfigMap',
      field: path,
    }));
}

function* clashes(keys: readonly MountedKey[]): Generator<string> {
  for (const { kind, name, key, field } of keys) {
    if (
      kind === 'Secret' &&
      keys.some((other) => other.kind !== kind && other.name === name && other.key === key)
    ) {
      yield `${field}: a Secret and a ConfigMap would both be mounted at ${name}/${key}. Rename one of them`;
    }
  }
}

async function graceWithoutHistory(spec: Spec): Promise<string[]> {
  if (!spec.removal.graceDays || spec.removal.action !== 'Delete' || spec.history?.claimName) return [];
  if ((await describeTarget(spec)).capabilities.marksUnwanted !== false) return [];
  return [
    'spec.removal.graceDays: this target cannot hold the date on which a grace period began, so the history must. ' +
      'Set spec.history.claimName to a PersistentVolumeClaim',
  ];
}

function* refusals({ spec, settings }: Workload): Generator<string> {
  if (spec.target.google?.workloadIdentity && !settings.workloadIdentity.serviceAccountName) {
    yield (
      'spec.target.google.workloadIdentity: this installation does not allow it. ' +
      "An administrator can set the chart's runs.workloadIdentity.serviceAccountName"
    );
  }
}
