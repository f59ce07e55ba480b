import { append } from '../common/collections.js';
import type { Group, GroupValues } from '../model/account.js';
import type { ProblemCode } from '../model/problem.js';
import type { WantedGroup } from '../model/wanted.js';
import type { Claims } from './claims.js';
import { groupFieldChanges } from './describe.js';
import type { Draft } from './draft.js';
import { isAccount, namesOf } from './holders.js';
import type { GroupTransition } from './transition.js';

export interface GroupPlan {
  readonly transitions: GroupTransition[];
  /** The groups whose members are managed, each with the group that it has on the target, if any. */
  readonly managed: Map<WantedGroup, Group | undefined>;
}

/** What should become of the groups themselves. Their members come later, once the accounts are settled. */
export function planGroups(draft: Draft, claims: Claims): GroupPlan {
  const plan: GroupPlan = { transitions: [], managed: new Map() };
  if (draft.spec.groups.rules.length === 0) return plan;
  if (!draft.capabilities.groups) {
    draft.reportUnsupported('groups, so they are left out. Remove groups from the manifest.');
    return plan;
  }
  const { byKey, unpaired } = pairByKey(draft);
  const clashing = findClashes(draft);
  const staying = new Set<Group>();
  for (const entry of draft.wanted.groups) {
    const values = valuesOf(entry, draft);
    const keyed = (entry.key !== undefined && byKey.get(entry.key)) || [];
    const namesakes = keyed.length > 0 ? [] : namesakesOf(values, unpaired, draft);
    const candidates = [...keyed, ...namesakes];
    const isUsable = !clashing.has(entry) && screen(entry, values, candidates, draft, claims);
    const verdict = isUsable ? (namesakes[0] ? takeOver(entry, namesakes[0], draft) : 'Use') : 'Hold';
    if (verdict !== 'Replace') for (const namesake of namesakes) staying.add(namesake);
    if (verdict === 'Hold') continue;
    const before = verdict === 'Use' ? candidates[0] : undefined;
    const after = { ...values, key: values.key ?? before?.key };
    plan.managed.set(entry, before);
    if (!before || groupFieldChanges(before, after).length > 0)
      plan.transitions.push({ of: 'group', entry, before, after });
  }
  for (const before of unpaired) {
    if (staying.has(before) || !draft.keys.isOurs(before.key)) continue;
    if (draft.spec.removal.action === 'Keep' || draft.scope.protects(before.address, undefined)) continue;
    plan.transitions.push({ of: 'group', entry: undefined, before, after: undefined });
  }
  return plan;
}

export function holdGroup(entry: WantedGroup, code: ProblemCode, message: string, draft: Draft): void {
  draft.report({ code, message: `${entry.dn}: ${message}`, address: entry.address, dn: entry.dn });
}

function pairByKey(draft: Draft): { byKey: Map<string, Group[]>; unpaired: Set<Group> } {
  const wantedKeys = new Set(draft.wanted.groups.map(({ key }) => key));
  const byKey = new Map<string, Group[]>();
  const unpaired = new Set<Group>();
  for (const group of draft.current.groups) {
    const key = draft.keys.fromStored(group.key);
    if (key !== undefined && wantedKeys.has(key)) append(byKey, key, group);
    else unpaired.add(group);
  }
  return { byKey, unpaired };
}

function valuesOf(entry: WantedGroup, draft: Draft): GroupValues {
  const values = {
    key: entry.key === undefined ? undefined : draft.keys.toStored(entry.key),
    name: entry.name,
    address: draft.capabilities.groupAddresses === 'None' ? undefined : entry.address,
  };
  return draft.current.normaliseGroup?.(values) ?? values;
}

function findClashes(draft: Draft): Set<WantedGroup> {
  const byValue = new Map<string, WantedGroup[]>();
  for (const entry of draft.wanted.groups) {
    const { name, address, key } = valuesOf(entry, draft);
    if (name !== '') append(byValue, `name ${name.toLowerCase()}`, entry);
    if (address !== undefined) append(byValue, `address ${address}`, entry);
    if (key !== undefined) append(byValue, `key ${key}`, entry);
  }
  const clashing = new Set<WantedGroup>();
  for (const [value, entries] of byValue) {
    if (entries.length === 1) continue;
    for (const entry of entries) clashing.add(entry);
    const dns = entries.map(({ dn }) => dn).sort();
    const message = `${dns.join(' and ')} share the ${value}, so each group is held. Give each its own.`;
    draft.report({ code: 'DuplicateGroup', dn: dns[0], message });
  }
  return clashing;
}

/** Found by the name or, where that may repeat, by the address. */
function namesakesOf(values: GroupValues, unpaired: ReadonlySet<Group>, draft: Draft): Group[] {
  const [name] = namesOf(values, draft.capabilities);
  const byAddress = draft.capabilities.groupAddresses === 'Required';
  return (name === undefined ? [] : draft.holders.of(name))
    .filter((holder): holder is Group => !isAccount(holder) && unpaired.has(holder))
    .filter((group) => !byAddress || group.address === values.address);
}

/** Whether the group may be synced. If not, says why. */
function screen(
  entry: WantedGroup,
  { address }: GroupValues,
  candidates: Group[],
  draft: Draft,
  claims: Claims,
): boolean {
  const hold = (code: ProblemCode, message: string): false => (holdGroup(entry, code, message, draft), false);
  const [group, another] = candidates;
  if (entry.flaw) return hold(entry.flaw.code, entry.flaw.message);
  if (another) return hold('DuplicateGroup', 'several groups on the target match it. Remove the extra ones.');
  if (draft.scope.protects(address, undefined) || draft.scope.protects(group?.address, undefined)) {
    draft.skipped.protected++;
    return false;
  }
  if (address === undefined) {
    const isRequired = draft.capabilities.groupAddresses === 'Required';
    return (
      !isRequired ||
      hold('NoAddress', 'the target needs an address for each group. Give it one, or exclude it.')
    );
  }
  const user = claims.claimantOf(address);
  if (user?.address === address) {
    return hold(
      'DuplicateAddress',
      `its address ${address} is also that of ${user.entry.dn || 'a list owner'}. Give each its own.`,
    );
  }
  const refusal = address !== group?.address && draft.current.refuseAddress?.(address);
  if (refusal) return hold('AddressRefused', `the target cannot take ${address}: ${refusal}`);
  claims.addGroup(address, entry.dn);
  return true;
}

function takeOver(entry: WantedGroup, group: Group, draft: Draft): 'Use' | 'Replace' | 'Hold' {
  const { onKeyChange } = draft.spec.users;
  if (group.key === undefined) return 'Use';
  if (entry.key === undefined) {
    holdGroup(
      entry,
      'KeyMissing',
      `it has no key, but the group ${group.name} has one. Check that the key attribute is readable.`,
      draft,
    );
  } else if (onKeyChange === 'Relink') {
    return 'Use';
  } else if (!draft.keys.isOurs(group.key)) {
    draft.reportForeignKey('group', group.name);
  } else if (onKeyChange === 'Replace') {
    return 'Replace';
  } else {
    const message = `the group ${group.name} belongs to an entry that is gone (key ${group.key}). Set users.onKeyChange to Relink or Replace.`;
    holdGroup(entry, 'KeyChanged', message, draft);
  }
  return 'Hold';
}
