// One person's or group's changes. An address leads to ids and keys, and those to what happened under other names.
import { normaliseAddress } from '../model/address.js';
import type { HistoryFolder } from './folder.js';
import { linesWith } from './lines.js';
import type { RecordedChange, RecordedWrite } from './read.js';
import type { AnswerLine, GraceLine, WriteLine } from './records.js';

export interface Story {
  /** The numbers of the writes that bear on it, by run. A run with none only started or cleared its grace period. */
  readonly serials: ReadonlyMap<string, ReadonlySet<number>>;
  readonly includes: (change: RecordedChange, write: RecordedWrite) => boolean;
  readonly includesGrace: (grace: GraceLine) => boolean;
}

/** A relink or a revival gives one more id or key to follow. */
const MAX_ROUNDS = 6;

/** Each name is an address, a group's name, a sign-in name, or the part of an address before its @. */
export function findStory(folder: HistoryFolder, runs: readonly string[], typed: readonly string[]): Story {
  const names = new Set(typed.flatMap((name) => [name.trim(), normaliseAddress(name)]));
  const marks = new Set<string>();
  const isName = (text: string | undefined): boolean =>
    text !== undefined && (names.has(text) || names.has(text.replace(/@.*/, '')));
  const isMarked = (field: 'id' | 'key', value: string | undefined): boolean =>
    value !== undefined && marks.has(markOf(field, value));

  /** Whether the change is to the subject itself, so that its id and key are the subject's. */
  const isOwn = (change: RecordedChange, { before }: Pick<WriteLine, 'before'>): boolean =>
    isName(change.address) ||
    isMarked('id', change.id) ||
    isMarked('key', change.key) ||
    (change.kind === 'rename' && isName(change.from)) ||
    (!isMembership(change) && isName(change.group)) ||
    (before !== undefined && 'suspension' in before && isName(before.details?.userName));
  const includes: Story['includes'] = (change, write) =>
    isOwn(change, write) ||
    isName(change.alias) ||
    isName(change.group) ||
    isMarked('id', change.groupId) ||
    (change.aliases?.some(isName) ?? false);
  const includesGrace = ({ id, address }: GraceLine): boolean => isName(address) || isMarked('id', id);

  const serials = new Map<string, Set<number>>();
  let needles = [...names].flatMap((name) =>
    name.includes('@')
      ? JSON.stringify(name)
      : [JSON.stringify(name), JSON.stringify(`${name}@`).slice(0, -1)],
  );
  for (let round = 0; needles.length > 0 && round < MAX_ROUNDS; round++) {
    const known = marks.size;
    const bytes = needles.map((needle) => Buffer.from(needle));
    for (const run of runs) {
      const found = serials.get(run) ?? new Set<number>();
      let hasGrace = false;
      for (const line of linesWith(folder.fileOf(run), bytes)) {
        if (line.kind === 'grace') hasGrace = true;
        if (line.kind === 'answer' && isMarked('id', line.parse<AnswerLine>()?.id)) found.add(line.serial);
        const write = line.kind === 'write' ? line.parse<WriteLine>() : undefined;
        for (const change of write && Array.isArray(write.changes)
          ? (write.changes as WriteLine['changes'])
          : []) {
          if (write && includes(change, write)) found.add(write.write);
          if (!write || !isOwn(change, write)) continue;
          if (change.id !== undefined) marks.add(markOf('id', change.id));
          if (change.key !== undefined) marks.add(markOf('key', change.key));
          if (write.revives !== undefined) marks.add(markOf('id', write.revives));
        }
      }
      if (found.size > 0 || hasGrace) serials.set(run, found);
    }
    // Without its opening quote, the needle for an id finds groupId too.
    needles = [...marks].slice(known).map((mark) => mark.replace(/^"i/, ''));
  }
  return { serials, includes, includesGrace };
}

function markOf(field: 'id' | 'key', value: string): string {
  return `"${field}":${JSON.stringify(value)}`;
}

function isMembership({ kind }: RecordedChange): boolean {
  return kind === 'addMember' || kind === 'removeMember';
}
