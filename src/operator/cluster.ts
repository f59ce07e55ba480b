import type { V1CronJob, V1Job, V1Pod } from '@kubernetes/client-node';
import { API_VERSION, KIND } from '../config/schema/manifest.js';
import { hasStatus, pathOf, type KubeClient } from './kube/client.js';
import { Informer, type Cached, type InformerOptions, type Kind } from './kube/informer.js';
import { cronJobName, NAME_LABEL, STOPPED_ANNOTATION } from './names.js';
import {
  CRONJOBS,
  JOBS,
  ownsJob,
  PODS,
  SYNCS,
  type CronJob,
  type Job,
  type Pod,
  type RawSync,
  type Sync,
} from './objects.js';
import type { Status } from './resource/status.js';
import type { Runs } from './status/runs.js';

/** One namespace or the whole cluster, as the reconciler reads and writes it. Each write updates the cache. */
export class Cluster {
  readonly client: KubeClient;
  readonly syncs: Informer<RawSync, Sync>;
  readonly cronJobs: Informer<V1CronJob, CronJob>;
  readonly jobs: Informer<V1Job, Job>;
  readonly pods: Informer<V1Pod, Pod>;

  constructor(options: InformerOptions & { client: KubeClient }) {
    this.client = options.client;
    this.syncs = new Informer(SYNCS, options);
    this.cronJobs = new Informer(CRONJOBS, options);
    this.jobs = new Informer(JOBS, options);
    this.pods = new Informer(PODS, options);
  }

  get informers(): Pick<Informer<unknown, Cached>, 'run' | 'synced'>[] {
    return [this.syncs, this.cronJobs, this.jobs, this.pods];
  }

  cachedRuns(sync: Sync): Runs {
    return {
      jobs: this.jobs.get(sync.key).filter((job) => ownsJob(sync, job)),
      pods: this.pods.get(sync.key),
    };
  }

  /** Past the cache, for the moments when being behind would do harm. */
  async live<Raw, Item extends Cached>(kind: Kind<Raw, Item>, sync: Sync): Promise<Item[]> {
    const query = { labelSelector: `${NAME_LABEL}=${cronJobName(sync.name)}` };
    const { items } = await this.client.call<{ items: Raw[] }>('get', pathOf(kind, sync.namespace), {
      query,
    });
    return items.map((raw) => kind.reduce(raw));
  }

  /** Fails with 409 unless the CronJob is still `current`: a forced apply would take over someone else's. */
  async applyCronJob(sync: Sync, wanted: V1CronJob, current: CronJob | undefined): Promise<CronJob> {
    const path = pathOf(CRONJOBS, sync.namespace, cronJobName(sync.name));
    // An apply that creates ignores the version, and no CronJob that exists has version 1.
    let resourceVersion = current?.resourceVersion ?? '1';
    if (current?.edited) {
      // An apply leaves what others have added, such as a second container.
      const body = [
        { op: 'replace', path: '/metadata/resourceVersion', value: resourceVersion },
        { op: 'replace', path: '/spec', value: wanted.spec },
      ];
      ({ resourceVersion } = this.cronJobs.remember(await this.client.call('patch', path, { body })));
    }
    const body = { ...wanted, metadata: { ...wanted.metadata, resourceVersion } };
    return this.cronJobs.remember(await this.client.call('apply', path, { body }));
  }

  async suspendCronJob({ namespace, name, uid }: CronJob): Promise<void> {
    const body = { metadata: { uid }, spec: { suspend: true } };
    this.cronJobs.remember(await this.client.call('merge', pathOf(CRONJOBS, namespace, name), { body }));
  }

  async createJob(sync: Sync, body: V1Job): Promise<void> {
    this.jobs.remember(await this.client.call('create', pathOf(JOBS, sync.namespace), { body }));
  }

  /** Ends a Job by its deadline, so that it stays to be counted. */
  async stopJob({ namespace, name, uid }: Job, why: string): Promise<void> {
    const body = {
      metadata: { uid, annotations: { [STOPPED_ANNOTATION]: why } },
      spec: { activeDeadlineSeconds: 1 },
    };
    this.jobs.remember(await this.client.call('merge', pathOf(JOBS, namespace, name), { body }));
  }

  async deleteJob({ namespace, name, uid }: Job): Promise<void> {
    const body = { propagationPolicy: 'Background', preconditions: { uid } };
    try {
      await this.client.call('delete', pathOf(JOBS, namespace, name), { body });
    } catch (error) {
      if (!hasStatus(error, 404)) throw error;
    }
  }

  /** Fails with 409 if the resource has changed since it was read, so no count is ever added to an old total. */
  async writeStatus({ namespace, name, uid, resourceVersion }: Sync, status: Status): Promise<void> {
    const body = {
      apiVersion: API_VERSION,
      kind: KIND,
      metadata: { namespace, name, uid, resourceVersion },
      status,
    };
    this.syncs.remember(
      await this.client.call('update', `${pathOf(SYNCS, namespace, name)}/status`, { body }),
    );
  }
}
