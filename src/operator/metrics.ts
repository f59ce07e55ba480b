import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { packageVersion } from '../common/package-root.js';
import { CHANGE_KINDS } from '../model/change.js';
import type { ReconcileResult } from './controller.js';
import type { Sync } from './objects/sync.js';
import { RUN_OUTCOMES } from './resource/status.js';

/** What a scrape asks of the operator. A standby has no resources, so only the leader exports them. */
export interface MetricSource {
  syncs(): Sync[];
  isLeader(): boolean;
  isReady(): boolean;
  queueDepth(): number;
}

interface SyncMetric {
  readonly name: string;
  readonly help: string;
  readonly label?: { readonly name: string; readonly values: readonly string[] };
  /** Undefined leaves the series out: what is not known is not zero. */
  readonly value: (sync: Sync, labelValue: string) => number | boolean | undefined;
}

const byKind = { name: 'kind', values: CHANGE_KINDS };
const seconds = (time: string | undefined): number | undefined =>
  time ? Date.parse(time) / 1000 : undefined;
const holds = ({ status }: Sync, type: string): boolean =>
  status.conditions?.some((condition) => condition.type === type && condition.status === 'True') ?? false;

// Counters start at zero for every label, since increase() misses a series that first appears at 1.
const SYNC_METRICS: SyncMetric[] = [
  {
    name: 'dirsync_runs_total',
    help: 'Finished runs.',
    label: { name: 'outcome', values: RUN_OUTCOMES },
    value: ({ status }, outcome) => status.totals?.runs[outcome] ?? 0,
  },
  {
    name: 'dirsync_changes_total',
    help: 'Changes applied to the target.',
    label: byKind,
    value: ({ status }, kind) => status.totals?.changes[kind] ?? 0,
  },
  {
    name: 'dirsync_pending_changes',
    help: 'Changes in the last plan that were not made.',
    label: byKind,
    value: ({ status: { lastPlan } }, kind) => lastPlan && (lastPlan.pending[kind] ?? 0),
  },
  {
    name: 'dirsync_delete_limit_tripped',
    help: '1 while the last plan exceeds a limit.',
    value: (sync) => holds(sync, 'DeleteLimitTripped'),
  },
  {
    name: 'dirsync_delete_limit_trips_total',
    help: 'Runs that a limit blocked.',
    value: ({ status }) => status.totals?.trips ?? 0,
  },
  {
    name: 'dirsync_last_success_timestamp_seconds',
    help: 'When a run last succeeded.',
    value: ({ status }) => seconds(status.lastSuccessTime),
  },
  {
    name: 'dirsync_stale_timestamp_seconds',
    help: 'When, without another success, two scheduled runs will have been missed.',
    value: ({ status }) => seconds(status.staleTime),
  },
  {
    name: 'dirsync_last_run_duration_seconds',
    help: 'How long the last run took.',
    value: ({ status }) => status.lastRun?.durationSeconds,
  },
  {
    name: 'dirsync_accounts',
    help: 'Accounts on the target.',
    value: ({ status }) => status.lastPlan?.accounts,
  },
  {
    name: 'dirsync_problems',
    help: 'Held entries and other problems in the last run.',
    value: ({ status: { lastRun } }) =>
      lastRun && lastRun.outcome !== 'Unknown'
        ? Object.values(lastRun.problems ?? {}).reduce((sum, count) => sum + count, 0)
        : undefined,
  },
  {
    name: 'dirsync_held_entries',
    help: 'Entries that the last plan held back.',
    value: ({ status }) => status.lastPlan?.held,
  },
  {
    name: 'dirsync_still_active',
    help: 'Accounts of people who have left or are disabled, and that the last run could not cut off.',
    value: ({ status }) => status.lastPlan?.stillActive,
  },
  {
    name: 'dirsync_in_grace',
    help: 'Accounts that wait for their deletion.',
    value: ({ status }) => status.lastPlan?.inGrace,
  },
  {
    name: 'dirsync_ready',
    help: '1 while the Ready condition is True.',
    value: (sync) => holds(sync, 'Ready'),
  },
  {
    name: 'dirsync_stalled',
    help: '1 while the sync needs a person.',
    value: (sync) => holds(sync, 'Stalled'),
  },
  {
    name: 'dirsync_suspended',
    help: '1 while spec.suspend or a stop has paused the schedule.',
    value: ({ status }) => status.inForce?.suspended ?? false,
  },
  {
    name: 'dirsync_stopped',
    help: '1 while the resource has the stop annotation.',
    value: ({ stop }) => stop !== undefined,
  },
  {
    name: 'dirsync_watching',
    help: '1 while a run follows the directory.',
    value: ({ status }) => status.activeRun?.watching ?? false,
  },
];

// Rendered from status at each scrape, so a restart or a deletion needs no bookkeeping.
function registerSyncMetric(
  registry: Registry,
  source: MetricSource,
  { name, help, label, value }: SyncMetric,
): void {
  const metric: Counter | Gauge = new (name.endsWith('_total') ? Counter : Gauge)({
    name,
    help,
    labelNames: ['namespace', 'name', ...(label ? [label.name] : [])],
    registers: [registry],
    collect() {
      metric.reset();
      for (const sync of source.syncs()) {
        for (const labelValue of label?.values ?? ['']) {
          const amount = value(sync, labelValue);
          const labels = {
            namespace: sync.namespace,
            name: sync.name,
            ...(label && { [label.name]: labelValue }),
          };
          if (amount !== undefined) metric.inc(labels, Math.max(0, Number(amount)));
        }
      }
    },
  });
}

export interface Metrics {
  readonly registry: Registry;
  readonly onReconcile: (result: ReconcileResult, seconds: number) => void;
  readonly onAnswer: (verb: string, status: number) => void;
}

export function createMetrics(source: MetricSource): Metrics {
  const registry = new Registry();
  const registers = [registry];
  for (const metric of SYNC_METRICS) registerSyncMetric(registry, source, metric);

  collectDefaultMetrics({ register: registry });
  // These are gauges named like counters, which promtool refuses.
  for (const name of ['handles', 'requests', 'resources'])
    registry.removeSingleMetric(`nodejs_active_${name}_total`);

  function gauge(name: string, help: string, read: () => number): void {
    const metric: Gauge = new Gauge({ name, help, registers, collect: () => metric.set(read()) });
  }
  gauge('dirsync_operator_leader', '1 on the replica that leads.', () => Number(source.isLeader()));
  gauge('dirsync_operator_ready', '1 on a replica that can watch the cluster, or stands by.', () =>
    Number(source.isReady()),
  );
  gauge('dirsync_operator_queue_depth', 'Resources that wait to be reconciled.', () => source.queueDepth());
  new Gauge({
    name: 'dirsync_operator_info',
    help: "The operator's version.",
    labelNames: ['version'],
    registers,
  }).set({ version: packageVersion() }, 1);
  const reconciles = new Counter({
    name: 'dirsync_operator_reconciles_total',
    help: 'Reconciles.',
    labelNames: ['result'],
    registers,
  });
  for (const result of ['success', 'conflict', 'error']) reconciles.inc({ result }, 0);
  const duration = new Histogram({
    name: 'dirsync_operator_reconcile_duration_seconds',
    help: 'How long a reconcile takes.',
    registers,
  });
  const requests = new Counter({
    name: 'dirsync_operator_api_requests_total',
    help: 'Answered requests to the API server.',
    labelNames: ['verb', 'code'],
    registers,
  });

  return {
    registry,
    onReconcile(result, seconds) {
      reconciles.inc({ result });
      duration.observe(seconds);
    },
    onAnswer: (verb, code) => requests.inc({ verb, code }),
  };
}
