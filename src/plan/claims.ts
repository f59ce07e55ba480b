import { append } from '../common/collections.js';
import { TextIndex } from '../common/text-index.js';
import type { ProblemCode } from '../model/problem.js';
import type { Draft, Person } from './draft.js';

/** Who wants each address, whatever the target holds. */
export class Claims {
  readonly #first: TextIndex<Person>;
  /** Every claimant of each address that is wanted more than once. A group is named by its DN. */
  readonly contested = new Map<string, (Person | string)[]>();

  /** Holds the people who share a primary address or a user name. */
  constructor(draft: Draft) {
    const people = draft.people.filter(({ standing }) => standing !== 'Unwanted');
    this.#first = new TextIndex(people.reduce((sum, { aliases }) => sum + 1 + aliases.length, 0));
    for (const person of people) if (person.address !== undefined) this.add(person.address, person);
    for (const [address, claimants] of this.contested) {
      holdAll(claimants as Person[], { code: 'DuplicateAddress', what: 'address', value: address }, draft);
    }
    for (const person of people) for (const alias of person.aliases) this.add(alias, person);
    if (draft.spec.users.attributes.userName && draft.capabilities.details.includes('userName')) {
      holdSharedUserNames(people, draft);
    }
  }

  add(address: string, person: Person): void {
    const first = this.#first.add(address, person);
    if (first === undefined || first === person) return;
    this.#contest(address, first, person);
    if (outranks(person, first, address)) this.#first.set(address, person);
  }

  addGroup(address: string, dn: string): void {
    const first = this.#first.get(address);
    if (first) this.#contest(address, first, dn);
  }

  /** The person who wants it as their primary address, else one who wants it as an alias. */
  claimantOf(address: string): Person | undefined {
    return this.#first.get(address);
  }

  #contest(address: string, first: Person, claimant: Person | string): void {
    const claimants = this.contested.get(address);
    if (claimants) claimants.push(claimant);
    else this.contested.set(address, [first, claimant]);
  }
}

// Who stands for a contested address must not depend on the order of entries.
function outranks(person: Person, other: Person, address: string): boolean {
  const rank = (each: Person): number =>
    each.address === address ? 2 : each.account?.aliases.includes(address) ? 1 : 0;
  return rank(person) === rank(other) ? person.entry.dn < other.entry.dn : rank(person) > rank(other);
}

export function userNameFor({ entry, address }: Person): string | undefined {
  return entry.details?.userName === '' ? address : entry.details?.userName;
}

function holdSharedUserNames(people: Person[], draft: Draft): void {
  const byUserName = new Map<string, Person[]>();
  for (const person of people) {
    const userName = userNameFor(person);
    if (userName !== undefined) append(byUserName, userName.toLowerCase(), person);
  }
  for (const [value, claimants] of byUserName) {
    if (claimants.length > 1)
      holdAll(claimants, { code: 'DuplicateUserName', what: 'user name', value }, draft);
  }
}

function holdAll(
  people: Person[],
  clash: { code: ProblemCode; what: string; value: string },
  draft: Draft,
): void {
  for (const person of people) person.standing = 'Held';
  const dns = people.map(({ entry }) => entry.dn).sort();
  draft.report({
    code: clash.code,
    address: clash.value,
    dn: dns[0],
    message: `${dns.join(' and ')} share the ${clash.what} ${clash.value}, so each is held. Give each its own.`,
  });
}
