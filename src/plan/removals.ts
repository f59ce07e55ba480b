import type { Account } from '../model/account.js';
import { canSuspend, reportAdministrator } from './accounts.js';
import type { Draft } from './draft.js';
import type { AccountTransition } from './transition.js';

/** What should become of the accounts that no entry wants. */
export function planRemovals(draft: Draft): AccountTransition[] {
  const transitions: AccountTransition[] = [];
  for (const account of draft.unpaired) {
    if (draft.spared.has(account) || !draft.scope.includes(account.org)) continue;
    if (draft.scope.protects(account.address, account.org)) {
      draft.skipped.protected++;
      continue;
    }
    const action = actionFor(account, draft);
    if (action === 'Keep') {
      draft.skipped.kept++;
      continue;
    }
    transitions.push({
      of: 'account',
      person: undefined,
      before: account,
      after: action === 'Delete' ? undefined : { ...account, suspension: 'Ours' },
      reason: draft.removalReasons.get(account) ?? 'NotWanted',
    });
  }
  return transitions;
}

function actionFor(account: Account, draft: Draft): 'Delete' | 'Suspend' | 'Keep' {
  const { action, accounts } = draft.spec.removal;
  const isOurs = draft.keys.fromStored(account.key) !== undefined;
  if (action === 'Keep' || (!isOurs && (account.key !== undefined || accounts === 'Synced'))) return 'Keep';
  if (account.isAdmin) {
    if (isOurs) reportAdministrator(account, draft);
    return 'Keep';
  }
  if (action === 'Suspend') return canSuspend(account, draft) ? 'Suspend' : 'Keep';
  const isAsGoodAsDeleted = draft.capabilities.deletion === 'Deactivates' && account.suspension !== 'None';
  return isAsGoodAsDeleted ? 'Keep' : 'Delete';
}
