import { shorten } from '../../common/text.js';
import type { RunContext } from '../../config/context.js';
import { normaliseDn } from '../../model/dn.js';
import type { Problem } from '../../model/problem.js';
import type { DirectorySkips } from '../../model/wanted.js';
import type { Attribute } from '../attribute-names.js';
import type { DirectoryReader, Visitor } from '../reader.js';
import { requireMinEntries, type Rule } from '../rules.js';

/** What entries are told apart by. */
export function identityOf(dn: string): string {
  return normaliseDn(dn) ?? dn;
}

/** A directory value inside a message. */
export function quoted(text: string): string {
  return JSON.stringify(shorten(text, 300));
}

/** One attempt to read the whole directory. */
export class Pass {
  readonly now = Date.now();
  readonly problems: Problem[] = [];
  readonly skipped: DirectorySkips = {
    excludedUsers: 0,
    excludedAliases: 0,
    excludedLists: 0,
    excludedGroups: 0,
    withoutOrg: 0,
    membersNotSynced: 0,
  };
  private entriesSeen = 0;

  constructor(
    readonly reader: DirectoryReader,
    private readonly context: RunContext,
  ) {}

  async run(rule: Rule, attributes: readonly Attribute[], visit: Visitor): Promise<void> {
    const before = this.entriesSeen;
    await this.reader.search(rule, attributes, (entry) => {
      visit(entry);
      this.context.progress('directory', ++this.entriesSeen);
    });
    this.context.log.debug(`${rule.path} found ${this.entriesSeen - before} entries`);
    requireMinEntries(rule, this.entriesSeen - before);
  }
}

/** Gives each entry to the first rule that claims it. */
export class Claims {
  private readonly rules = new Map<string, Rule>();

  /** One rule may claim a DN twice: a file can repeat an entry, and the planner then holds both. */
  claim(identity: string, rule: Rule): boolean {
    const holder = this.rules.get(identity);
    if (!holder) this.rules.set(identity, rule);
    return !holder || holder === rule;
  }

  has(identity: string): boolean {
    return this.rules.has(identity);
  }
}
