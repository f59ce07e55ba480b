import { messageOf } from '../common/errors.js';
import type { Log } from '../config/context.js';
import { Cluster } from './cluster.js';
import { hasStatus, type KubeClient } from './kube/client.js';
import { WorkQueue } from './kube/queue.js';
import type { Sync } from './objects.js';
import { Reconciler } from './reconciler.js';
import type { RunSettings } from './settings.js';

export type ReconcileResult = 'success' | 'conflict' | 'error';

export interface ControllerOptions {
  readonly client: KubeClient;
  /** Absent: the whole cluster. */
  readonly namespace?: string;
  readonly settings: RunSettings;
  readonly log: Log;
  readonly onReconcile: (result: ReconcileResult, seconds: number) => void;
}

const WORKERS = 8;

/** Watches one namespace, or all, and reconciles what changes. One that cannot list holds back no other. */
export class Controller {
  private readonly cluster: Cluster;
  private readonly queue: WorkQueue;
  private readonly reconciler: Reconciler;
  private readonly options: ControllerOptions;

  constructor(options: ControllerOptions) {
    this.options = options;
    this.queue = new WorkQueue((key) => this.reconcile(key), WORKERS);
    this.cluster = new Cluster({ ...options, onChange: (key) => this.queue.add(key) });
    this.reconciler = new Reconciler(this.cluster, options.settings, options.log);
  }

  get synced(): boolean {
    return this.cluster.informers.every(({ synced }) => synced);
  }

  get queueDepth(): number {
    return this.queue.depth;
  }

  syncs(): Sync[] {
    return [...this.cluster.syncs.all()];
  }

  async run(signal: AbortSignal): Promise<void> {
    // With a cache half filled, a Job that is there would look deleted.
    const startWhenSynced = (): void => (this.synced ? this.queue.start() : undefined);
    await Promise.all(this.cluster.informers.map((informer) => informer.run(signal, startWhenSynced)));
    await this.queue.stop();
  }

  private async reconcile(key: string): Promise<number | undefined> {
    const began = performance.now();
    let result: ReconcileResult = 'success';
    try {
      return await this.reconciler.reconcile(key);
    } catch (error) {
      // Either says that the cache was behind, and the watch is about to mend that.
      result = hasStatus(error, 404, 409) ? 'conflict' : 'error';
      const quiet = result === 'conflict' || (error instanceof Error && error.name === 'AbortError');
      this.options.log[quiet ? 'debug' : 'error'](
        { key, error: messageOf(error) },
        'Reconcile failed; will try again',
      );
      throw error;
    } finally {
      this.options.onReconcile(result, (performance.now() - began) / 1000);
    }
  }
}
