import { append, lazily } from '../common/collections.js';
import { compareText, countOf } from '../common/text.js';
import type { Spec } from '../config/schema/manifest.js';
import type { Account } from '../model/account.js';
import type { Problem, ProblemCode } from '../model/problem.js';
import type { Skips } from '../model/report.js';
import type { Wanted, WantedAccount } from '../model/wanted.js';
import type { Capabilities } from '../model/capabilities.js';
import type { TargetState } from '../targets/target.js';
import { Holders } from './holders.js';
import { type Keys, keysOf } from './keys.js';
import { Scope } from './scope.js';

/** Only an `Active` person's account is created or changed, and only an `Unwanted` one's is removed. */
export type Standing = 'Active' | 'Held' | 'Protected' | 'OutOfScope' | 'DisabledWithoutAccount' | 'Unwanted';

/** An entry, with what the planner has found out about it. */
export interface Person {
  readonly entry: WantedAccount;
  /** The entry's, but chosen with the account in view when there are several. */
  address: string | undefined;
  aliases: readonly string[];
  account: Account | undefined;
  isPairedByKey: boolean;
  standing: Standing;
}

/** The working state that the planner's stages share. It never leaves `makePlan`. */
export class Draft {
  readonly capabilities: Capabilities;
  readonly keys: Keys;
  readonly scope: Scope;
  readonly holders: Holders;
  readonly skipped: Skips;
  readonly people: Person[];
  /** Accounts that no wanted entry has taken. */
  readonly unpaired = new Set<Account>();
  /** Unpaired accounts that may be a held entry's, and so are left exactly as they are. */
  readonly spared = new Set<Account>();
  /** Why an unpaired account goes, where it is not simply gone from the directory. */
  readonly removalReasons = new Map<Account, 'Disabled' | 'Replaced'>();
  /** The mailing list addresses of each owner. */
  readonly listAliases = new Map<Person, readonly string[]>();
  readonly #problems: Problem[];
  readonly #foreign = new Map<'account' | 'group', string[]>();
  readonly #unsupported = new Set<string>();
  readonly #peopleByEntry = lazily(() => new Map(this.people.map((person) => [person.entry, person])));

  constructor(
    readonly wanted: Wanted,
    readonly current: TargetState,
    readonly spec: Spec,
  ) {
    this.capabilities = current.capabilities;
    this.keys = keysOf(spec);
    this.scope = new Scope(spec.target, current);
    this.holders = new Holders(current);
    this.skipped = {
      ...wanted.skipped,
      withoutAddress: 0,
      disabled: 0,
      outOfScope: 0,
      protected: 0,
      kept: 0,
    };
    this.people = wanted.accounts.map(toPerson);
    this.#problems = [...wanted.problems];
  }

  personOf(entry: WantedAccount): Person | undefined {
    return this.#peopleByEntry().get(entry);
  }

  isDisabled({ entry }: Person): boolean {
    return entry.state === 'Disabled' && this.spec.users.onDisabled !== 'Ignore';
  }

  /** The org that a person's account should be in. */
  orgOf({ entry, account }: Person): string {
    return entry.org === undefined ? (account?.org ?? this.scope.defaultOrg) : this.scope.spell(entry.org);
  }

  report(problem: Problem): void {
    this.#problems.push(problem);
  }

  reportOn(person: Person, code: ProblemCode, message: string): void {
    const address = person.address ?? person.account?.address;
    const dn = person.entry.dn || undefined;
    this.report({ code, message: `${dn ?? address}: ${message}`, address, dn });
  }

  hold(person: Person, code: ProblemCode, message: string): void {
    person.standing = 'Held';
    this.reportOn(person, code, message);
  }

  /** After a move from another tool this is true of everyone, so it is said once. */
  reportForeignKey(kind: 'account' | 'group', name: string): void {
    append(this.#foreign, kind, name);
  }

  /** `what` completes "The target cannot hold …". Said once, however many entries it concerns. */
  reportUnsupported(what: string): void {
    this.#unsupported.add(what);
  }

  problems(): Problem[] {
    const unsupported = [...this.#unsupported].map((what): Problem => ({
      code: 'Unsupported',
      message: `The target cannot hold ${what}`,
    }));
    const foreign = [...this.#foreign].map(([kind, names]) =>
      foreignKeyProblem(kind, names.sort(), this.spec),
    );
    return [...this.#problems, ...unsupported, ...foreign].sort(
      (a, b) => compareText(a.code, b.code) || compareText(a.message, b.message),
    );
  }
}

export function toPerson(entry: WantedAccount): Person {
  return {
    entry,
    address: entry.address,
    aliases: entry.aliases,
    account: undefined,
    isPairedByKey: false,
    standing: 'Active',
  };
}

const NAMED_EXAMPLES = 5;

function foreignKeyProblem(kind: string, names: string[], spec: Spec): Problem {
  const examples = names.slice(0, NAMED_EXAMPLES).join(', ') + (names.length > NAMED_EXAMPLES ? ', …' : '');
  return {
    code: 'ForeignKey',
    address: names.length === 1 ? names[0] : undefined,
    addresses: names,
    message:
      `Held: ${countOf(names.length, kind)} whose key does not start with "${spec.syncId}:" (${examples}). ` +
      `Another tool or another syncId set it. To take over, stop the other tool and set users.onKeyChange to Relink.`,
  };
}
