// What becomes of an account that no entry wants.
import type { Account } from '../../model/account.js';
import type { Cause } from '../../model/change.js';
import type { Givens } from '../givens.js';
import type { Stray } from '../match/pair.js';
import { DISABLED, obstacleTo, stillActive, suspension } from './access.js';
import { type Access, type Decision, type Removal, removalFor, type Standing } from './decision.js';
import { hasGracePeriod, newGrace, runningGrace } from './grace.js';

export interface StrayFacts {
  /** The accounts that mailing list rules name. */
  readonly owners: ReadonlySet<Account>;
  /** Whether any account can have got a key from this directory. */
  readonly hasKeys: boolean;
}

const CAUSES: Partial<Record<Cause, string>> = {
  Gone: 'No rule finds an entry with its key.',
  Excluded: 'Its entry is excluded.',
  NoOrg: 'Its entry has no org.',
  NeverSynced: 'It has no key, and no wanted user has its address.',
  Disabled: 'Its entry is disabled or expired, and users.onDisabled is Remove.',
  Replaced: 'A new entry has its address, and users.onKeyChange is Replace.',
};

export const describeCause = ({ cause }: Stray): string => CAUSES[cause] ?? '';

/** As if no entry looked like it. */
export function decideUnwanted(stray: Stray, facts: StrayFacts, givens: Givens): Decision {
  const { account } = stray;
  const decided = (standing: Standing, access: Access): Decision => ({
    pair: undefined,
    account,
    matchedBy: undefined,
    standing,
    why: undefined,
    access,
  });
  const protection = givens.scope.protectionOf(account);
  if (!givens.scope.includes(account.org)) {
    return decided('OutOfScope', protection ? stays(OUTSIDE) : accessOutside(stray, facts, givens));
  }
  if (protection)
    return decided('Protected', stays(`Protected by ${protection}: it is never changed or removed.`));
  return decided(
    account.flaw === undefined ? 'Unwanted' : 'Held',
    exemptionOf(stray, facts, givens) ?? removalOf(stray, facts, givens),
  );
}

/** Whether it is on its way out, by this sync or by one like it that holds its org. */
export function isLeaving(stray: Stray, facts: StrayFacts, givens: Givens): boolean {
  if (givens.scope.protectionOf(stray.account)) return false;
  const { action, grace, isDeferred } = exemptionOf(stray, facts, givens) ?? removalOf(stray, facts, givens);
  return action !== 'None' || grace !== undefined || Boolean(isDeferred);
}

const OUTSIDE = 'It is outside target.orgs, so this sync never removes it.';

const stays = (why: string): Access => ({ isOurs: false, action: 'None', why });

// An account with our key and no org is in no resource's orgs, so no other run would cut it off.
function accessOutside(stray: Stray, facts: StrayFacts, givens: Givens): Access {
  const { account } = stray;
  const { scope, keys, spec, capabilities } = givens;
  const isOrphan = account.org === '' && capabilities.orgs !== 'Tree' && spec.removal.action !== 'Keep';
  if (!isOrphan || !keys.isOurs(account.key) || isPlainOwner(stray, facts, givens)) return stays(OUTSIDE);
  const why = describeCause(stray);
  if (scope.isBlind) {
    return suspension(
      account,
      removalFor(stray.cause),
      `${why} The target keeps no orgs, so with target.orgs nobody is deleted.`,
      givens,
    );
  }
  return {
    ...stillActive(
      account,
      `${why} It has no org, so it is outside target.orgs: give it one, or remove it by hand.`,
    ),
    isOurs: false,
  };
}

/** An owner who never was a person in the directory. */
function isPlainOwner({ account, cause }: Stray, { owners }: StrayFacts, { keys }: Givens): boolean {
  return owners.has(account) && (cause === 'NeverSynced' || keys.isOwners(account.key));
}

/** Why it is not this sync's to remove, whatever `removal.action` says. */
function exemptionOf(stray: Stray, facts: StrayFacts, givens: Givens): Access | undefined {
  const { account } = stray;
  const { keys, spec } = givens;
  if (account.key !== undefined && !keys.isOurs(account.key)) {
    return stays(
      `Its key does not start with "${spec.syncId}:", so it is someone else's and is never removed.`,
    );
  }
  if (isPlainOwner(stray, facts, givens))
    return { ...stays('It owns mailing lists, so it is never deleted.'), isOurs: !account.isAdmin };
  if (account.key !== undefined) return undefined;
  if (account.flaw !== undefined)
    return stays(`It cannot be understood, since ${account.flaw}, so it is left alone.`);
  if (account.isAdmin) return stays("It is an administrator's, so it is never removed.");
  if (spec.removal.accounts === 'All') return undefined;
  if (facts.hasKeys || spec.removal.action === 'Keep')
    return stays('It has no key and removal.accounts is Synced, so it stays.');
  const why = `${describeCause(stray)} This sync stores no keys, so with removal.accounts: Synced it can remove nobody. Use All, and protect the accounts that must stay.`;
  return { ...stillActive(account, why), isOurs: false };
}

function removalOf(stray: Stray, { owners }: StrayFacts, givens: Givens): Access {
  const { account } = stray;
  const { action } = givens.spec.removal;
  const removal = removalFor(stray.cause);
  const why = `${describeCause(stray)} removal.action is ${action}.`;
  if (action === 'Keep' && stray.former?.isDisabled && givens.spec.users.onDisabled === 'Suspend') {
    return suspension(account, DISABLED, 'Its entry is disabled or expired.', givens);
  }
  if (action === 'Keep') return { isOurs: !account.isAdmin, action: 'None', why };
  const obstacle = obstacleTo(account, why);
  if (obstacle) return obstacle;
  if (owners.has(account))
    return suspension(account, removal, `${why} It owns mailing lists, so it is never deleted.`, givens);
  if (hasGracePeriod(givens)) return afterGrace(account, removal, why, givens);
  const isAsGoodAsDeleted =
    givens.capabilities.deletion === 'Deactivates' &&
    (account.suspension !== 'None' || Boolean(givens.spec.removal.graceDays));
  if (action === 'Suspend' || isAsGoodAsDeleted) return suspension(account, removal, why, givens);
  return deletion(account, removal, why, givens);
}

function afterGrace(account: Account, removal: Removal, why: string, givens: Givens): Access {
  const grace = runningGrace(account, givens) ?? newGrace(account, givens);
  const day = grace.until.slice(0, 10);
  if (Date.parse(grace.until) <= givens.now) {
    return {
      ...deletion(
        account,
        { ...removal, cause: 'GraceEnded' },
        `${why} Its grace period ended on ${day}.`,
        givens,
      ),
      grace,
    };
  }
  const access = suspension(account, removal, `${why} Its grace period ends on ${day}.`, givens);
  return access.isStillActive ? access : { ...access, grace };
}

function deletion(account: Account, removal: Removal, why: string, givens: Givens): Access {
  if (!givens.defersDeletions) return { isOurs: true, action: 'Delete', removal, why };
  const access = suspension(account, removal, `${why} Deleting it is left to a whole run.`, givens);
  return access.isStillActive ? access : { ...access, isDeferred: true };
}
