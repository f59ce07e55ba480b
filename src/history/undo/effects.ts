// What a run did to each account and group, however many writes that took.
import type { Account, AccountValues, Group, GroupValues } from '../../model/account.js';
import type { Snapshot } from '../../targets/target.js';
import { accountWith, groupWith } from '../../plan/transition.js';
import type { RecordedWrite } from '../read.js';

export interface Effect<Thing> {
  /** Absent: the run created it. */
  readonly was?: Thing;
  /** What each write left it as. The id is "" where the answer to a create was never recorded. */
  readonly became: Thing[];
  deleted?: Snapshot;
  /** This run or a later one cut it off because its entry was disabled. */
  wasDisabled?: boolean;
}

export interface Membership {
  readonly groupId: string;
  readonly group: string;
  readonly id: string;
  readonly address: string;
  readonly wasAdded: boolean;
}

export interface Effects {
  readonly accounts: readonly Effect<Account>[];
  readonly groups: readonly Effect<Group>[];
  readonly memberships: readonly Membership[];
}

/** `disabledSince`: the ids and keys of the accounts that a later run cut off for a disabled entry. */
export function effectsOf(
  writes: Iterable<RecordedWrite>,
  disabledSince: ReadonlySet<string | undefined>,
): Effects {
  const accounts = new Map<string, Effect<Account>>();
  const groups = new Map<string, Effect<Group>>();
  const memberships: Membership[] = [];
  const effectOn = <Thing extends { id: string }>(
    all: Map<string, Effect<Thing>>,
    was: Thing,
  ): Effect<Thing> => {
    const effect = all.get(was.id) ?? { was, became: [] };
    all.set(was.id, effect);
    return effect;
  };
  for (const write of writes) {
    const { action, before, after, changes, id, snapshot = {} } = write;
    const [first] = changes;
    // A refused update may have been made in part, and the target itself shows which.
    const isRefused = id === undefined && (first?.result === 'Failed' || first?.result === 'NotTried');
    if (action === 'addMembers' || action === 'removeMembers') {
      for (const { groupId, group = '', id: member, address = '', result } of changes) {
        if (groupId && member && (!result || result === 'Uncertain'))
          memberships.push({ groupId, group, id: member, address, wasAdded: action === 'addMembers' });
      }
    } else if (
      isRefused &&
      ((action !== 'updateAccount' && action !== 'updateGroup') || first?.kind === 'suspend')
    ) {
      continue;
    } else if (action === 'createAccount' && first) {
      const { key, address = '', aliases = [], org = '', givenName = '', familyName = '' } = first;
      const made = {
        id: id ?? '',
        key,
        address,
        aliases,
        org,
        givenName,
        familyName,
        suspension: 'None' as const,
        ...(after as Partial<AccountValues>),
      };
      accounts.set(id ?? `#${write.write}`, { became: [made] });
    } else if (action === 'createGroup') {
      groups.set(id ?? `#${write.write}`, {
        became: [{ ...(after as GroupValues), id: id ?? '', members: [] }],
      });
    } else if (before && 'suspension' in before) {
      const effect = effectOn(accounts, before);
      if (first?.reason === 'Disabled' || disabledSince.has(before.id) || disabledSince.has(before.key))
        effect.wasDisabled = true;
      if (after) effect.became.push(accountWith(before, after as AccountValues));
      else effect.deleted = snapshot;
    } else if (before) {
      const effect = effectOn(groups, before);
      if (after) effect.became.push(groupWith(before, after as GroupValues));
      else effect.deleted = snapshot;
    }
  }
  return { accounts: [...accounts.values()], groups: [...groups.values()], memberships };
}
