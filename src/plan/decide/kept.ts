// An account is not removed while it may be that of an entry which has none.
import type { Givens } from '../givens.js';
import type { Resemblance, Stray } from '../match/pair.js';
import { DISABLED, endsAccess, isInScope, stillActive, suspension } from './access.js';
import type { Access, Decision } from './decision.js';
import { runningGrace } from './grace.js';
import { describeCause } from './unwanted.js';

/** `alone` is what would become of it otherwise. */
export function decideKept(
  stray: Stray,
  keepers: readonly Resemblance[],
  alone: Decision,
  givens: Givens,
): Decision {
  const access = accessWhileKept(stray, keepers, alone.access, givens);
  // With keys on both sides, the account's own entry is still away, so its time runs on.
  const grace = isKnownApart(stray, keepers, givens) ? runningGrace(stray.account, givens) : undefined;
  return { ...alone, standing: 'Held', access: { ...access, grace } };
}

function isKnownApart({ account }: Stray, keepers: readonly Resemblance[], { keys }: Givens): boolean {
  return (
    keys.isOurs(account.key) &&
    keepers.every(({ pair, kind }) => pair.entry.key !== undefined && kind !== 'CutShort')
  );
}

function accessWhileKept(
  stray: Stray,
  keepers: readonly Resemblance[],
  alone: Access,
  givens: Givens,
): Access {
  const { account } = stray;
  const dns = [...new Set(keepers.map(({ pair }) => pair.entry.dn))].sort().join(' and ');
  const disabled = keepers.filter(({ pair }) => endsAccess(pair.entry, givens));
  const areAllDisabled = disabled.length === keepers.length;
  const kept = `It may be the account of ${dns}, so it is not removed.`;

  if (alone.action !== 'None') {
    // Whichever of them it belongs to, that person may not sign in.
    if (stray.former?.isDisabled && givens.spec.users.onDisabled !== 'Ignore')
      return suspension(account, DISABLED, `${kept} Its own entry is disabled.`, givens);
    if (areAllDisabled) return suspension(account, DISABLED, `${kept} That entry is disabled.`, givens);
    const mayHaveLeft =
      disabled.length > 0 ||
      isKnownApart(stray, keepers, givens) ||
      keepers.every(({ kind, pair }) => (kind === 'OneWay' || kind === 'BothWays') && !pair.entry.flaw);
    if (!mayHaveLeft) return { isOurs: true, action: 'None', why: kept };
    return stillActive(account, `${describeCause(stray)} ${kept} ${WAYS_OUT}`);
  }

  const isDisabledAtIt = disabled.some(
    ({ kind, pair }) => kind !== 'OneWay' && isInScope(account, pair.entry, givens),
  );
  if (!isDisabledAtIt || alone.isStillActive || givens.scope.protectionOf(account)) return alone;
  if (areAllDisabled && (account.key === undefined || givens.keys.isOurs(account.key))) {
    return suspension(account, DISABLED, `It has the address of ${dns}, which is disabled.`, givens);
  }
  const why = `It has the address of ${dns}, and may belong to a disabled entry. Settle what holds that entry, or suspend the account by hand.`;
  return { ...stillActive(account, why), isOurs: alone.isOurs };
}

const WAYS_OUT =
  'If that is someone else, remove the account by hand or set users.onKeyChange to Replace. ' +
  "If it is the same person, give the account the entry's address and, if it has a key, set users.onKeyChange to Relink.";
