import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, expect } from 'vitest';
import { startScimServer } from '../../servers/scim2.js';
import { BIND_DN, BIND_PASSWORD, startSlapd } from '../../servers/slapd.js';
import { manifestOf } from '../../support/cli.js';
import { BASE_DN, people } from '../../support/ldif.js';
import { apply, createNamespace, eventually, get, kubectl, list } from './kubectl.js';
import { installChart } from './operator.js';
import { startRelay } from './relay.js';

/** A schedule that does not fire while the tests run. */
export const NEVER = `0 0 1 ${((new Date().getUTCMonth() + 6) % 12) + 1} *`;

export const secretKey = (key, name = 'credentials') => ({ secretKeyRef: { name, key } });

/** Installs the chart for a test file. Each call of the result gives a namespace with a directory and a target. */
export function useSites(values = {}) {
  const namespaces = [];
  const servers = [];
  let scim, scimRelay;
  const own = (server) => (servers.push(server), server);

  beforeAll(async () => {
    [scim] = await Promise.all([startScimServer().then(own), installChart(values)]);
    scimRelay = own(await startRelay(scim.port));
  });
  afterAll(async () => {
    for (const namespace of namespaces) await kubectl(`delete directorysyncs,cronjobs --all -n ${namespace}`);
    if (namespaces.length > 0) await kubectl(['delete', 'namespaces', '--wait=false', ...namespaces]);
    for (const server of servers) await server.stop();
  });

  return async function openSite(entries = people(10)) {
    const namespace = `test-${randomUUID().slice(0, 8)}`;
    const [ldap] = await Promise.all([startSlapd(entries).then(own), createNamespace(namespace)]);
    namespaces.push(namespace);
    const relay = own(await startRelay(ldap.port));
    const secret = (name, stringData) =>
      apply({ apiVersion: 'v1', kind: 'Secret', metadata: { namespace, name }, stringData });
    await secret('credentials', { password: `${BIND_PASSWORD}\n`, token: scim.token });

    function newTarget() {
      const tenant = scim.tenant();
      const url = tenant.url.replace(/127\.0\.0\.1:\d+/, scimRelay.address);
      return { ...tenant, spec: { scim: { url, allowPlaintext: true, token: secretKey('token') } } };
    }
    const target = newTarget();
    const connection = {
      urls: [`ldap://${relay.address}`],
      allowPlaintext: true,
      bindDN: BIND_DN,
      password: secretKey('password'),
    };
    const spec = {
      schedule: NEVER,
      mode: 'Apply',
      source: { serverType: 'OpenLDAP', baseDN: BASE_DN, ldap: connection },
      users: { rules: [{ filter: '(objectClass=inetOrgPerson)' }] },
      target: target.spec,
    };
    async function create(changes = {}, name = 'staff') {
      await apply({ ...manifestOf({ ...spec, ...changes }), metadata: { namespace, name } });
      return syncHandle(namespace, name);
    }
    const inNamespace = (line) => kubectl(`-n ${namespace} ${line}`);
    return { namespace, ldap, relay, target, newTarget, spec, secret, create, own, kubectl: inNamespace };
  };
}

export const conditionOf = (status, type) => status.conditions?.find((condition) => condition.type === type);

/** The rules of kstatus, checked on every status that a test reads. */
function checkInvariants(status) {
  const [ready, stalled, reconciling] = ['Ready', 'Stalled', 'Reconciling'].map((type) =>
    conditionOf(status, type),
  );
  expect([stalled, reconciling].filter(Boolean)).toHaveLength(ready.status === 'True' ? 0 : 1);
  for (const { observedGeneration } of status.conditions)
    expect(observedGeneration).toBe(status.observedGeneration);
}

export function syncHandle(namespace, name) {
  const resource = `directorysync ${name} -n ${namespace}`;
  const annotate = (annotation, value) =>
    kubectl(`annotate --overwrite ${resource} dirsync.dev/${annotation}=${value}`);

  /** Waits until the status is current and passes `check`, and returns it. */
  const until = (check = () => undefined) =>
    eventually(async () => {
      const { metadata, status } = await get(resource);
      expect(status.observedGeneration).toBe(metadata.generation);
      checkInvariants(status);
      check(status);
      return status;
    });
  const owned = async (kind) =>
    list(`${kind} -n ${namespace} -l dirsync.dev/uid=${(await get(resource)).metadata.uid}`);

  return {
    annotate,
    until,
    matches: (expected) => until((status) => expect(status).toMatchObject(expected)),
    hasCondition: (type, expected) =>
      until((status) => expect(conditionOf(status, type)).toMatchObject(expected)),
    /** Starts a run by annotation, and returns the status that records it. */
    async run() {
      const request = randomUUID();
      await annotate('run', request);
      return until((status) => expect(status.lastRun?.request).toBe(request));
    },
    patch: (spec) =>
      kubectl(['patch', ...resource.split(' '), '--type=merge', '-p', JSON.stringify({ spec })]),
    cronJob: async () => (await owned('cronjobs'))[0],
    jobs: () => owned('jobs'),
    pods: () => owned('pods'),
    log: (job) => kubectl(`logs -n ${namespace} job/${job}`),
    events: () =>
      list(
        `events -n ${namespace} --field-selector involvedObject.kind=DirectorySync,involvedObject.name=${name}`,
      ),
    delete: () => kubectl(`delete ${resource}`),
  };
}

/** Runs the kubectl command that a condition's message gives after `lead`. */
export const follow = (message, lead) => kubectl(new RegExp(`${lead}: kubectl (.*)`).exec(message)[1]);
