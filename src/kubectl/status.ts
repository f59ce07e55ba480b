import { formatNumber } from '../common/text.js';
import { pathOf } from '../operator/kube/client.js';
import { SYNCS, type RawSync, type Sync } from '../operator/objects/sync.js';
import type { FinishedRun } from '../operator/resource/status.js';
import { print, type Session } from './session.js';

type Cell = string | number | undefined;

function table(rows: readonly (readonly Cell[])[]): string {
  const texts = rows.map((row) =>
    row.map((cell) => (typeof cell === 'number' ? formatNumber(cell) : (cell ?? '-'))),
  );
  const width = (column: number): number => Math.max(...texts.map((row) => row[column]?.length ?? 0));
  const widths = texts[0]?.map((_, column) => width(column)) ?? [];
  return texts
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widths[column] ?? 0))
        .join('   ')
        .trimEnd(),
    )
    .join('\n');
}

function stateOf({ generation, status }: Sync): { reason: string; message: string } {
  const ready = status.conditions?.find(({ type }) => type === 'Ready');
  if (ready && status.observedGeneration === generation) return ready;
  return { reason: 'NotSeen', message: 'The operator has not taken up this spec.' };
}

export async function listSyncs({ client, namespace }: Session, everywhere: boolean): Promise<void> {
  const { items } = await client.call<{ items: RawSync[] }>(
    'get',
    pathOf(SYNCS, everywhere ? undefined : namespace),
  );
  if (items.length === 0)
    return print(
      `There is no DirectorySync in ${everywhere ? 'the cluster' : `the namespace ${namespace}`}.`,
    );
  const rows = items
    .map((raw) => SYNCS.reduce(raw))
    .map((sync) => {
      const { inForce, lastPlan, lastSuccessTime } = sync.status;
      return [
        sync.namespace,
        sync.name,
        stateOf(sync).reason,
        inForce?.mode,
        lastPlan?.accounts,
        lastPlan?.held,
        lastPlan?.stillActive,
        lastSuccessTime,
      ];
    });
  print(
    table([
      ['NAMESPACE', 'NAME', 'STATE', 'MODE', 'ACCOUNTS', 'HELD', 'STILL ACTIVE', 'LAST SUCCESS'],
      ...rows,
    ]),
  );
}

export function describeSync(sync: Sync): string {
  const {
    inForce,
    activeRun,
    lastRun,
    lastUndo,
    lastPlan,
    nextRunTime,
    retry,
    history = [],
    conditions,
  } = sync.status;
  const { reason, message } = stateOf(sync);
  const trip = conditions?.find(
    ({ type, status }) => type === 'DeleteLimitTripped' && status === 'True',
  )?.message;
  const ended = (run: FinishedRun | undefined): Cell =>
    run && `${run.reason} at ${run.completionTime}, Job ${run.job}`;
  const facts: [string, Cell][] = [
    ['Mode', inForce?.mode],
    ['Schedule', inForce?.schedule && `${inForce.schedule}${inForce.suspended ? ' (paused)' : ''}`],
    [
      activeRun?.watching ? 'Watching' : 'Running',
      activeRun && `Job ${activeRun.job}, since ${activeRun.startTime}`,
    ],
    ['Last run', ended(lastRun)],
    ['Last undo', ended(lastUndo)],
    ['Next try', retry?.time],
    ['Next run', nextRunTime],
    ['Accounts', lastPlan?.accounts],
    ['Held', lastPlan?.held],
    ['Still active', lastPlan?.stillActive],
    ['In grace', lastPlan?.inGrace],
  ];
  const runs = history.map((run) => [
    run.completionTime,
    run.trigger,
    run.mode,
    run.reason,
    run.changes,
    run.run,
    run.job,
  ]);
  return [
    `${sync.namespace}/${sync.name}: ${reason}\n${message}`,
    trip !== message && trip,
    table(facts.filter(([, value]) => value !== undefined)),
    runs.length > 0 && table([['ENDED', 'TRIGGER', 'MODE', 'RESULT', 'CHANGES', 'RUN', 'JOB'], ...runs]),
  ]
    .filter(Boolean)
    .join('\n\n');
}
