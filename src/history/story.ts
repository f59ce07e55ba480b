// One person's or group's changes. An address leads to ids and keys, and those to what happened under other names.
import { normaliseAddress } from '../model/address.js';
import type { HistoryFolder } from './folder.js';
import { linesWith, type RawLine } from './lines.js';
import type { RecordedChange } from './read.js';
import type { AnswerLine, GraceLine, WriteLine } from './records.js';

/** A relink or a revival gives one more id or key to follow. */
const MAX_ROUNDS = 6;

type Written = Pick<WriteLine, 'before'>;

export class Story {
  /** The numbers of the writes that bear on it, by run. A run with none only started or cleared its grace period. */
  readonly serials = new Map<string, Set<number>>();
  readonly #names: ReadonlySet<string>;
  /** Its ids and keys, each as a line spells it. */
  readonly #marks = new Set<string>();

  /** Each name is an address, a group's name, a sign-in name, or the part of an address before its @. */
  constructor(folder: HistoryFolder, runs: readonly string[], typed: readonly string[]) {
    this.#names = new Set(typed.flatMap((name) => [name.trim(), normaliseAddress(name)]));
    let needles = [...this.#names].flatMap((name) =>
      name.includes('@')
        ? JSON.stringify(name)
        : [JSON.stringify(name), JSON.stringify(`${name}@`).slice(0, -1)],
    );
    for (let round = 0; needles.length > 0 && round < MAX_ROUNDS; round++) {
      const known = this.#marks.size;
      const bytes = needles.map((needle) => Buffer.from(needle));
      for (const run of runs)
        for (const line of linesWith(folder.fileOf(run), bytes)) this.#follow(run, line);
      // Without its first two characters, the needle for an id finds groupId too.
      needles = [...this.#marks].slice(known).map((mark) => mark.replace(/^"i/, ''));
    }
  }

  includes(change: RecordedChange, write: Written): boolean {
    const { alias, aliases = [], group, groupId } = change;
    return (
      this.#isOwn(change, write) ||
      [alias, group, ...aliases].some((name) => this.#isName(name)) ||
      this.#has('id', groupId)
    );
  }

  includesGrace({ id, address }: GraceLine): boolean {
    return this.#isName(address) || this.#has('id', id);
  }

  #follow(run: string, line: RawLine): void {
    const serialsOfRun = (): Set<number> => {
      const serials = this.serials.get(run) ?? new Set<number>();
      this.serials.set(run, serials);
      return serials;
    };
    if (line.kind === 'grace') serialsOfRun();
    if (line.kind === 'answer' && this.#has('id', line.parse<AnswerLine>()?.id))
      serialsOfRun().add(line.serial);
    const write = line.kind === 'write' ? line.parse<WriteLine>() : undefined;
    if (!write || !(write.changes instanceof Array)) return;
    if (write.changes.some((change) => this.includes(change, write))) serialsOfRun().add(write.write);
    for (const { id, key } of write.changes.filter((change) => this.#isOwn(change, write))) {
      for (const each of [id, write.revives]) if (each !== undefined) this.#marks.add(markOf('id', each));
      if (key !== undefined) this.#marks.add(markOf('key', key));
    }
  }

  /** Whether the change is to the subject itself, so that its id and key are the subject's. */
  #isOwn({ kind, address, id, key, from, group }: RecordedChange, { before }: Written): boolean {
    return (
      this.#isName(address) ||
      this.#has('id', id) ||
      this.#has('key', key) ||
      (kind === 'rename' && this.#isName(from)) ||
      (kind !== 'addMember' && kind !== 'removeMember' && this.#isName(group)) ||
      (before !== undefined && 'suspension' in before && this.#isName(before.details?.userName))
    );
  }

  #isName(text: string | undefined): boolean {
    return text !== undefined && (this.#names.has(text) || this.#names.has(text.replace(/@.*/, '')));
  }

  #has(field: 'id' | 'key', value: string | undefined): boolean {
    return value !== undefined && this.#marks.has(markOf(field, value));
  }
}

function markOf(field: 'id' | 'key', value: string): string {
  return `"${field}":${JSON.stringify(value)}`;
}
