import type { Spec } from '../config/schema/manifest.js';
import type { Account } from '../model/account.js';
import { canSuspend, reportAdministrator } from './accounts.js';
import type { Draft } from './draft.js';
import type { Keys } from './keys.js';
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

export type Exemption = 'Administrator' | 'ForeignKey' | 'Keyless';

/** Why an unwanted account stays, whatever `removal.action` says. */
export function exemptionOf({ isAdmin, key }: Account, keys: Keys, { removal }: Spec): Exemption | undefined {
  if (isAdmin) return 'Administrator';
  if (key === undefined) return removal.accounts === 'Synced' ? 'Keyless' : undefined;
  return keys.isOurs(key) ? undefined : 'ForeignKey';
}

function actionFor(account: Account, draft: Draft): 'Delete' | 'Suspend' | 'Keep' {
  const { action } = draft.spec.removal;
  if (action === 'Keep') return 'Keep';
  const exemption = exemptionOf(account, draft.keys, draft.spec);
  if (exemption === 'Administrator' && draft.keys.isOurs(account.key)) reportAdministrator(account, draft);
  if (exemption) return 'Keep';
  if (action === 'Suspend') return canSuspend(account, draft) ? 'Suspend' : 'Keep';
  const isAsGoodAsDeleted = draft.capabilities.deletion === 'Deactivates' && account.suspension !== 'None';
  return isAsGoodAsDeleted ? 'Keep' : 'Delete';
}
