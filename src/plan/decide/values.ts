// The values that each account should have, once it is decided whose it is.
import type { Account, AccountValues, Suspension } from '../../model/account.js';
import { NO_ADDRESSES } from '../../model/address.js';
import type { Problem } from '../../model/problem.js';
import { type Givens, isDisabled, keyOf } from '../givens.js';
import { type Pair, problemOn } from '../match/pair.js';
import { type AccountTransition, remnantOf, isSameAccount } from '../transition.js';
import type { AccountDecisions } from './accounts.js';
import { AliasChooser } from './aliases.js';
import type { Access, Decision } from './decision.js';
import { DetailChooser } from './details.js';
import { orgFor } from './entries.js';

export interface AccountChanges {
  /** An account that is right already has none. */
  readonly transitions: readonly AccountTransition[];
  /** Entries whose values the target would refuse. */
  readonly holds: ReadonlyMap<Decision, Problem>;
  readonly problems: readonly Problem[];
}

export function chooseValues(decided: AccountDecisions, givens: Givens): AccountChanges {
  const aliases = new AliasChooser(decided, givens);
  const details = new DetailChooser(decided.decisions, givens);
  const transitions: AccountTransition[] = [];
  const holds = new Map<Decision, Problem>();

  function syncedValues(decision: Decision, pair: Pair, address: string): AccountValues {
    const { account, access } = decision;
    const { capabilities, current } = givens;
    const chosen = aliases.choose(pair, account);
    const lists = capabilities.marksListAliases ? decided.ownerships.get(pair)?.lists : undefined;
    const values: AccountValues = {
      key: keyFor(decision, givens),
      address,
      aliases: chosen,
      listAliases: lists ? among(chosen, lists) : capabilities.marksListAliases ? NO_ADDRESSES : undefined,
      org: capabilities.orgs === 'None' ? (account?.org ?? '') : orgFor(pair, account, givens),
      givenName: capabilities.names ? pair.entry.givenName : (account?.givenName ?? ''),
      familyName: capabilities.names ? pair.entry.familyName : (account?.familyName ?? ''),
      suspension: account ? suspensionFor(account, pair, access, givens) : 'None',
      details: details.choose(pair, account),
    };
    return current.normalise?.(values) ?? values;
  }

  for (const decision of decided.decisions) {
    const { pair, account: before, standing, access } = decision;
    if (access.action === 'Delete') {
      transitions.push({ of: 'account', subject: decision, before, after: undefined });
      continue;
    }
    const isSynced = standing === 'Synced' && pair?.address !== undefined;
    const after = isSynced
      ? syncedValues(decision, pair, pair.address)
      : before && keptValues(decision, before, decided, givens);
    if (!after || (before && isSameAccount(before, after))) continue;
    const empties = isSynced && before !== undefined && details.empties(pair, before, after);
    const transition: AccountTransition = { of: 'account', subject: decision, before, after, empties };
    const refusal = isSynced && givens.current.refuseAccount?.(after, before);
    if (refusal)
      holds.set(decision, problemOn(pair, 'AddressRefused', `the target cannot take it: ${refusal}`));
    const allowed = refusal ? remnantOf(transition) : transition;
    if (allowed) transitions.push(allowed);
  }
  return { transitions, holds, problems: aliases.problems };
}

function among(aliases: readonly string[], lists: readonly string[]): readonly string[] {
  const isList = new Set(lists);
  return aliases.filter((alias) => isList.has(alias));
}

function keyFor({ pair, account, matchedBy }: Decision, givens: Givens): string | undefined {
  const key = pair && matchedBy !== 'Key' ? keyOf(pair.entry, givens) : undefined;
  return key === undefined ? account?.key : givens.keys.toStored(key);
}

function suspensionFor(account: Account, { entry }: Pair, access: Access, givens: Givens): Suspension {
  if (access.action === 'Suspend') return 'Ours';
  if (account.suspension === 'None' || account.suspension === 'Foreign') return account.suspension;
  const restores = givens.spec.users.restore === 'Always' || givens.deferred?.has(account.id);
  return restores && entry.state !== 'Unknown' && !isDisabled(entry, givens) ? 'None' : account.suspension;
}

/** An account whose values are not synced still gets what its access needs. */
function keptValues(
  decision: Decision,
  account: Account,
  { claims }: AccountDecisions,
  givens: Givens,
): AccountValues | undefined {
  const { access, standing } = decision;
  if (!access.isOurs || account.flaw !== undefined) return undefined;
  const suspends = access.action === 'Suspend';
  // A former owner hands on its lists, though it stays itself.
  const isFormerOwner = standing === 'Unwanted' && givens.keys.isOwners(account.key);
  const remaining = (aliases: readonly string[]): readonly string[] =>
    isFormerOwner ? aliases.filter((alias) => !claims.claimantOf(alias)) : aliases;
  return {
    ...account,
    // Once suspended, it would not be adopted by its address.
    key: suspends ? (account.key ?? keyFor(decision, givens)) : account.key,
    aliases: remaining(account.aliases),
    listAliases: account.listAliases && remaining(account.listAliases),
    suspension: suspends ? 'Ours' : account.suspension,
    unwantedSince: givens.capabilities.marksUnwanted ? access.grace?.since : undefined,
  };
}
