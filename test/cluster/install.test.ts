import { load, loadAll } from 'js-yaml';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { specSchema } from '../../src/config/schema/manifest.js';
import { SAMPLE_SPECS } from '../operator/samples.js';
import { manifestOf } from '../support/cli.js';
import { helm, kubectl } from './support/kubectl.js';
import { CHART, installChart, OPERATOR_NAMESPACE } from './support/operator.js';

beforeAll(() => installChart());

const dryRun = async (spec) =>
  JSON.parse(
    await kubectl(
      `create -n ${OPERATOR_NAMESPACE} --dry-run=server -o json -f -`,
      JSON.stringify(manifestOf(spec)),
    ),
  );

test.each(Object.entries(SAMPLE_SPECS))(
  'the API server and the command line agree on every default: %s',
  async (name, spec) => {
    expect((await dryRun(spec)).spec).toEqual(specSchema.parse(spec));
  },
);

const { minimal } = SAMPLE_SPECS;
const scim = { url: 'https://scim.example.com/v2' };

test.each([
  [
    'two targets',
    { target: { scim, files: { claimName: 'data' } } },
    'set exactly one of scim, google, files',
  ],
  ['no source', { source: {} }, 'set exactly one of ldap, ldif'],
  [
    'two orgs in a rule',
    { users: { rules: [{ filter: 'a=b', org: 'A', orgFromDN: true }] } },
    'set at most one of org',
  ],
  ['a limit over 100%', { removal: { limit: '150%' } }, 'spec.removal.limit'],
  ['a negative limit', { removal: { limit: -1 } }, 'spec.removal.limit'],
  ['an unknown field', { shedule: '@daily' }, 'unknown field "spec.shedule"'],
  ['an inline secret', { target: { scim: { ...scim, token: 'hunter2' } } }, 'spec.target.scim.token'],
  [
    'an env reference',
    { target: { scim: { ...scim, token: { env: 'TOKEN' } } } },
    /token\.env.*command line only/,
  ],
  [
    'a file reference',
    { target: { scim: { ...scim, token: { file: '/token' } } } },
    /token\.file.*command line only/,
  ],
  ['a path to LDIF', { source: { ldif: { path: 'people.ldif' } } }, /ldif\.path.*command line only/],
  ['a path for files', { target: { files: { path: 'out' } } }, /files\.path.*command line only/],
])('kubectl itself refuses %s', async (name, change, message) => {
  await expect(dryRun({ ...minimal, ...change })).rejects.toThrow(message);
});

test('kubectl explain describes a field', async () => {
  expect(await kubectl('explain directorysync.spec.removal.limit')).toContain('The most deletions');
});

const render = async (values) =>
  loadAll(await helm(`template dirsync ${CHART} --values -`, JSON.stringify(values))).filter(Boolean);

test('the chart passes lint, and refuses a misspelt value', async () => {
  await helm(`lint --strict ${CHART}`);
  await expect(render({ runs: { resorces: {} } })).rejects.toThrow('resorces');
});

test('the optional objects hold the rules and the dashboard unchanged', async () => {
  const on = { enabled: true, labels: { release: 'monitoring' } };
  const objects = await render({ monitoring: { serviceMonitor: on, prometheusRule: on, dashboard: on } });
  const optional = objects.filter(({ metadata }) => metadata.labels?.release === 'monitoring');
  expect(optional).toMatchObject([
    { kind: 'ConfigMap', data: { 'dirsync.json': readFileSync(`${CHART}/files/dashboard.json`, 'utf8') } },
    { kind: 'PrometheusRule', spec: load(readFileSync(`${CHART}/files/alerts.yaml`, 'utf8')) },
    { kind: 'ServiceMonitor', spec: { endpoints: [{ port: 'metrics', honorLabels: true }] } },
  ]);
});

test("a run's fsGroup can be left to the cluster", async () => {
  const objects = await render({ runs: { podSecurityContext: { fsGroup: null } } });
  const settings = JSON.parse(objects.find(({ kind }) => kind === 'ConfigMap').data['runs.json']);
  expect(settings.podSecurityContext.fsGroup ?? undefined).toBeUndefined();
});
