import type { Account, AccountValues, Group, GroupValues } from '../model/account.js';
import type { Change } from '../model/change.js';
import type { WantedGroup } from '../model/wanted.js';
import type { Person } from './draft.js';

/** An account or group going from one state to another. No `before` is a creation; no `after`, a deletion. */
export type Transition = AccountTransition | GroupTransition;

export interface AccountTransition {
  readonly of: 'account';
  readonly person: Person | undefined;
  readonly before: Account | undefined;
  after: AccountValues | undefined;
  readonly reason?: Change['reason'];
}

export interface GroupTransition {
  readonly of: 'group';
  readonly entry: WantedGroup | undefined;
  readonly before: Group | undefined;
  readonly after: GroupValues | undefined;
}

/** The address or name by which a transition is sorted and mentioned. */
export function labelOf(transition: Transition): string {
  return transition.of === 'account'
    ? ((transition.after ?? transition.before)?.address ?? '')
    : ((transition.after ?? transition.before)?.name ?? '');
}
