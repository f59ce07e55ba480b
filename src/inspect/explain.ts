import { countOf } from '../common/text.js';
import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { DirectoryInspector, EntryExplanation } from './directory/findings.js';
import { openInspector } from './directory/inspector.js';
import type { Account, Group } from '../model/account.js';
import type { Change } from '../model/change.js';
import { addressMatcher, textMatcher } from '../model/exclusion.js';
import type { Problem } from '../model/problem.js';
import type { LimitCheck } from '../model/report.js';
import type { WantedAccount } from '../model/wanted.js';
import { keysOf } from '../plan/keys.js';
import { makePlan } from '../plan/plan.js';
import { type Exemption, exemptionOf } from '../plan/removals.js';
import { Scope } from '../plan/scope.js';
import { readBothSides, type Reading } from '../run/read.js';

/** An entry, an account or a group, and what there is to say about it. */
export interface Finding {
  readonly title: string;
  readonly notes: readonly string[];
}

export interface Explanation {
  readonly entries: readonly Finding[];
  readonly onTarget: readonly Finding[];
  readonly changes: readonly Change[];
  readonly problems: readonly Problem[];
  /** The limits that would block the whole run. */
  readonly exceeded: readonly LimitCheck[];
}

interface Related {
  readonly users: readonly WantedAccount[];
  readonly accounts: readonly Account[];
}

/** Why a normalised address is, or is not, on the target. Plans a whole run, since any entry may bear on it. */
export async function explainAddress(address: string, spec: Spec, context: RunContext): Promise<Explanation> {
  // One after the other, so that a refused password is sent once.
  const reading = await readBothSides(spec, context);
  const inspector = await openInspector(spec, context);
  const found = await inspector.explain(address);
  const plan = makePlan(reading.wanted, reading.current, spec);
  const scope = new Scope(spec.target, reading.current);
  const related = findRelated(address, found, reading, spec);
  found.push(...(await explainRenamed(related.users, found, inspector)));

  const names = new Set([address, ...[...related.users, ...related.accounts].map((each) => each.address)]);
  const dns = new Set(found.map(({ dn }) => dn));
  const isNamed = (name: string | undefined): boolean => name !== undefined && names.has(name);
  const changes = plan.changes.filter(
    (change) =>
      isNamed(change.address) ||
      (change.kind === 'rename' && isNamed(change.from)) ||
      change.alias === address ||
      change.aliases?.includes(address),
  );
  const problems = plan.problems.filter(
    ({ address, addresses = [], dn }) =>
      isNamed(address) || addresses.some(isNamed) || (dn !== undefined && dns.has(dn)),
  );
  const groups = reading.current.groups.filter((group) => holds(group, address));
  return {
    entries: describeEntries(found, related, scope, spec),
    onTarget: [
      ...related.accounts.map((account) => ({
        title: `${account.address} (id ${account.id})`,
        notes: [factsOf(account), ...accountNotes(account, reading, scope, spec)],
      })),
      ...groups.map(describeGroup),
    ],
    changes,
    problems,
    exceeded: plan.limits.filter((limit) => limit.exceeded),
  };
}

function holds(
  record: { address: string | undefined; aliases?: readonly string[] },
  address: string,
): boolean {
  return record.address === address || (record.aliases?.includes(address) ?? false);
}

/** Those that have the address, and those tied to them by key: after a rename, only one side has it. */
function findRelated(
  address: string,
  found: readonly EntryExplanation[],
  { wanted, current }: Reading,
  spec: Spec,
): Related {
  const storedKeys = keysOf(spec);
  const keyOf = (account: Account): string | undefined => storedKeys.fromStored(account.key);
  const keys = new Set([
    ...found.map(({ key }) => key),
    ...current.accounts.filter((account) => holds(account, address)).map(keyOf),
  ]);
  keys.delete(undefined);
  const users = wanted.accounts.filter((user) => holds(user, address) || keys.has(user.key));
  const primaries = new Set(users.map((user) => user.address));
  const accounts = current.accounts.filter(
    (account) => holds(account, address) || keys.has(keyOf(account)) || primaries.has(account.address),
  );
  return { users, accounts };
}

/** The users that only a key led to. The inspector knows them by their present address. */
async function explainRenamed(
  users: readonly WantedAccount[],
  found: readonly EntryExplanation[],
  inspector: DirectoryInspector,
): Promise<EntryExplanation[]> {
  const renamed: EntryExplanation[] = [];
  for (const { dn, key, address } of users) {
    if (found.some((entry) => entry.dn === dn)) continue;
    const holders = address === undefined ? [] : await inspector.explain(address);
    const tie = `It has the account's key, and ${address ? `the address ${address}` : 'no usable address'}.`;
    renamed.push({
      dn,
      key,
      address,
      reasons: [tie, ...(holders.find((entry) => entry.dn === dn)?.reasons ?? [])],
    });
  }
  return renamed;
}

function describeEntries(
  found: readonly EntryExplanation[],
  { users }: Related,
  scope: Scope,
  spec: Spec,
): Finding[] {
  return found.map(({ dn, reasons }) => ({
    title: dn,
    notes: [
      ...reasons,
      ...users.filter((user) => user.dn === dn).flatMap((user) => userNotes(user, scope, spec)),
    ],
  }));
}

const WHEN_DISABLED = {
  Suspend: 'its account is suspended, and none is made',
  Ignore: 'that is ignored',
  Remove: 'it counts as gone',
};

function userNotes({ address, org, state }: WantedAccount, scope: Scope, spec: Spec): string[] {
  const { onDisabled } = spec.users;
  const protection = protectionOf(address, org, spec);
  return [
    state === 'Disabled' &&
      `It is disabled or expired. users.onDisabled is ${onDisabled}, so ${WHEN_DISABLED[onDisabled]}.`,
    protection && `${protection} matches it, so no account is made or changed to match it.`,
    org !== undefined &&
      !scope.includes(scope.spell(org)) &&
      `Its org "${org}" is outside target.orgs, so it is left to another sync.`,
  ].filter((note) => typeof note === 'string');
}

function protectionOf(
  address: string | undefined,
  org: string | undefined,
  { target }: Spec,
): string | undefined {
  const index = target.exclusions.findIndex((exclusion) =>
    exclusion.field === 'Org'
      ? org !== undefined && textMatcher([exclusion])(org)
      : address !== undefined && addressMatcher([exclusion])(address),
  );
  const exclusion = target.exclusions[index];
  return (
    exclusion && `target.exclusions[${index}] (${exclusion.field} ${exclusion.match} "${exclusion.value}")`
  );
}

const SUSPENSIONS = {
  None: 'Active',
  Ours: 'Suspended by dirsync',
  Foreign: 'Suspended by someone else, which dirsync never lifts',
  Unmarked: 'Suspended',
};

const SHOWN_ALIASES = 10;

function factsOf({ suspension, org, aliases, key }: Account): string {
  const facts = [SUSPENSIONS[suspension], key === undefined ? 'no key' : `key ${key}`];
  if (org !== '') facts.push(`org ${org}`);
  if (aliases.length > SHOWN_ALIASES) facts.push(countOf(aliases.length, 'alias', 'aliases'));
  else if (aliases.length > 0) facts.push(`also ${aliases.join(', ')}`);
  return `${facts.join('; ')}.`;
}

function accountNotes(account: Account, { wanted }: Reading, scope: Scope, spec: Spec): string[] {
  const protection = protectionOf(account.address, account.org, spec);
  if (protection) return [`Protected by ${protection}: it is never changed or removed.`];
  if (!scope.includes(account.org)) return ['It is outside target.orgs, so this sync never removes it.'];
  if (wanted.listOwners.some((owner) => holds(account, owner.address)))
    return ['It owns mailing lists, so it is never deleted.'];
  const keys = keysOf(spec);
  const key = keys.fromStored(account.key);
  if (
    wanted.accounts.some(
      (user) => user.address === account.address || (key !== undefined && user.key === key),
    )
  )
    return [];
  return [`No wanted user has its key or its address. ${fateOf(exemptionOf(account, keys, spec), spec)}`];
}

function fateOf(exemption: Exemption | undefined, { removal, syncId }: Spec): string {
  switch (exemption) {
    case 'Administrator':
      return "It is an administrator's, so it is never removed.";
    case 'ForeignKey':
      return `Its key does not start with "${syncId}:", so it is someone else's and is never removed.`;
    case 'Keyless':
      return 'It has no key and removal.accounts is Synced, so it stays.';
    case undefined:
      return `removal.action is ${removal.action}.`;
  }
}

function describeGroup({ name, id, key }: Group): Finding {
  return {
    title: `The group ${name} (id ${id})`,
    notes: [key === undefined ? 'It has no key.' : `Its key is ${key}.`],
  };
}
