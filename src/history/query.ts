import { InputError } from '../common/errors.js';
import type { Account, Group } from '../model/account.js';
import type { Snapshot } from '../targets/target.js';
import type { HistoryFolder } from './folder.js';
import type { History } from './history.js';
import { gracesOf, readRun, type RecordedChange, type RunRecord, writesOf } from './read.js';
import { type GraceLine, startOf } from './records.js';
import { Story } from './story.js';

export interface Query {
  /** Of one person or group. */
  readonly names?: readonly string[];
  /** As `findRun` takes it. */
  readonly run?: string;
  /** In milliseconds since 1970. */
  readonly since?: number;
}

export type DatedChange = RecordedChange & {
  readonly run: string;
  readonly time: string;
  /** The service's words, where it refused. */
  readonly message?: string;
  /** On a deletion: all that was recorded of the account or group. */
  readonly deleted?: (Account | Group) & Snapshot;
};

/** Oldest first. The changes are read as they are asked for. */
export interface HistoryAnswer {
  readonly runs: readonly RunRecord[];
  changesOf(run: RunRecord): Iterable<DatedChange>;
  gracesOf(run: RunRecord): Iterable<GraceLine>;
}

export function queryHistory(history: History, { names, run, since = -Infinity }: Query): HistoryAnswer {
  const { folder } = history;
  const all = folder.runs();
  const chosen = (run === undefined ? all : [findRun(history, run).run]).filter((id) => startOf(id) >= since);
  // What ties an old name to an account may lie outside the runs that are asked for.
  const story = names && new Story(folder, all, names);

  function* changesOf({ run: id, isNewer }: RunRecord): Iterable<DatedChange> {
    for (const write of isNewer ? [] : writesOf(folder, id, story?.serials.get(id))) {
      const { time, message, before, snapshot, action } = write;
      const deleted =
        before && (action === 'deleteAccount' || action === 'deleteGroup')
          ? { ...before, ...snapshot }
          : undefined;
      for (const change of write.changes) {
        if (story?.includes(change, write) ?? true)
          yield { run: id, time, ...change, message: change.result && message, deleted };
      }
    }
  }
  return {
    runs: chosen.filter((id) => story?.serials.has(id) ?? true).map((id) => readRun(folder, id)),
    changesOf,
    gracesOf: ({ run: id }) =>
      [...gracesOf(folder, id)].filter((grace) => story?.includesGrace(grace) ?? true),
  };
}

/** By its id, the start of its id, or `last`: this sync's newest run that wrote. Throws InputError. */
export function findRun({ folder, setting }: History, typed: string): RunRecord {
  const found =
    typed === 'last'
      ? lastThatWrote(folder, setting)
      : folder.runs().filter((run) => run.startsWith(typed.trim()));
  const [run, another] = found;
  if (run !== undefined && another === undefined) return readRun(folder, run);
  const cause = another
    ? `${found.length} runs start with ${typed}`
    : typed === 'last'
      ? 'No run has written anything'
      : `There is no run ${typed}`;
  throw new InputError(`${cause} in the history at ${folder.path}. \`dirsync history\` lists the runs.`);
}

function lastThatWrote(folder: HistoryFolder, { manifest, target }: History['setting']): string[] {
  const last = folder.runs().findLast((id) => {
    const { name = manifest.metadata.name, target: its = target, writes, damage } = readRun(folder, id);
    // A damaged run may have written, and passing over it would undo the one before.
    return name === manifest.metadata.name && its === target && (writes > 0 || damage !== undefined);
  });
  return last === undefined ? [] : [last];
}
