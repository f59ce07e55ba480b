import { append } from '../../common/collections.js';
import type { Problem } from '../../model/problem.js';
import type { Wanted } from '../../model/wanted.js';
import { type Givens, keyOf } from '../givens.js';
import type { KeyMatching } from '../match/by-key.js';
import { Claims } from '../match/claims.js';
import type { Pair, Resemblance, Stray } from '../match/pair.js';
import { accessInClash } from './access.js';
import { type Decision, NOT_OURS } from './decision.js';
import { findDuplicates } from './duplicates.js';
import { decideEntry, type EntryFacts, isNoUser } from './entries.js';
import { decideKept } from './kept.js';
import { decideListOwners, ownerAccountsOf, type Ownership } from './list-owners.js';
import { decideUnwanted, isLeaving, type StrayFacts } from './unwanted.js';

export interface AccountDecisions {
  /** One for each entry, with its account if it has one, and one for each other account. */
  readonly decisions: readonly Decision[];
  readonly claims: Claims;
  readonly ownerships: ReadonlyMap<Pair, Ownership>;
  /** Besides those that the decisions carry. */
  readonly problems: readonly Problem[];
}

export function decideAccounts(
  wanted: Wanted,
  { pairs, clashes, strays, departed }: KeyMatching,
  resemblances: EntryFacts['resemblances'],
  givens: Givens,
): AccountDecisions {
  const users = pairs.some(isNoUser) ? pairs.filter((pair) => !isNoUser(pair)) : pairs;
  const claims = Claims.of(users);
  const duplicates = findDuplicates(users, clashes, claims, givens);
  const strayFacts: StrayFacts = {
    owners: ownerAccountsOf(wanted.listOwners, claims, givens),
    hasKeys:
      wanted.accounts.length === 0 || wanted.accounts.some((entry) => keyOf(entry, givens) !== undefined),
  };
  const seekersOf = new Map<Stray, Resemblance[]>();
  for (const own of resemblances.values()) for (const each of own) append(seekersOf, each.stray, each);
  const alone = (stray: Stray): Decision => decideUnwanted(stray, strayFacts, givens);
  const facts = {
    duplicates: duplicates.holds,
    resemblances,
    seekersOf,
    alone,
    isLeaving: (stray: Stray) => isLeaving(stray, strayFacts, givens),
  };

  const ofEntries = pairs.map((pair) => decideEntry(pair, facts, givens));
  const ofSeekers = new Map(
    resemblances.size === 0
      ? []
      : ofEntries.filter(({ pair }) => pair && resemblances.has(pair)).map((each) => [each.pair, each]),
  );
  const ofStrays = strays.flatMap((stray) => decideStray(stray, ofSeekers, facts, givens) ?? []);
  const ofClashes = clashes.flatMap((clash) =>
    clash.accounts.map((account): Decision => {
      const why = clash.pairs[0] && duplicates.holds.get(clash.pairs[0]);
      return {
        pair: undefined,
        account,
        matchedBy: 'Key',
        standing: 'Held',
        why,
        access: accessInClash(account, clash, givens),
      };
    }),
  );
  const ofDeparted = departed.map((pair): Decision => ({
    pair,
    account: undefined,
    matchedBy: undefined,
    standing: pair.account ? 'Unwanted' : 'Skipped',
    why: 'users.onDisabled is Remove, so it counts as gone.',
    access: NOT_OURS,
  }));
  const others = [...ofStrays, ...ofClashes, ...ofDeparted];
  const decisions = others.length > 0 ? ofEntries.concat(others) : ofEntries;
  const withOwners = decideListOwners(wanted.listOwners, decisions, claims, givens);
  return { ...withOwners, problems: [...duplicates.problems, ...withOwners.problems] };
}

/** The aliases that nobody wants, on owners whose rules find no list. */
export function orphanedListsOf({ decisions, ownerships, claims }: AccountDecisions): Set<string> {
  const owners =
    ownerships.size === 0
      ? []
      : decisions.filter(({ pair }) => pair && ownerships.get(pair)?.lists.length === 0);
  return new Set(
    owners.flatMap(({ account }) => account?.aliases ?? []).filter((alias) => !claims.claimantOf(alias)),
  );
}

/** Nothing for one that an entry has taken. */
function decideStray(
  stray: Stray,
  ofSeekers: ReadonlyMap<Pair | undefined, Decision>,
  { seekersOf, alone }: EntryFacts,
  givens: Givens,
): Decision | undefined {
  const seekers = seekersOf.get(stray) ?? [];
  if (seekers.some(({ pair }) => ofSeekers.get(pair)?.account === stray.account)) return undefined;
  const open = seekers.filter(({ pair }) => !ofSeekers.get(pair)?.account);
  const keepers = open.filter((each) => keeps(each, ofSeekers.get(each.pair), givens));
  if (keepers.length > 0) return decideKept(stray, keepers, alone(stray), givens);
  const isReplaced =
    stray.cause === 'Gone' &&
    givens.spec.users.onKeyChange === 'Replace' &&
    open.some(({ kind }) => kind === 'Address' || kind === 'BothWays');
  return alone(isReplaced ? { ...stray, cause: 'Replaced' } : stray);
}

/** An entry that is to get an account of its own has been found to be someone else. */
function keeps({ pair, stray, kind }: Resemblance, decision: Decision | undefined, givens: Givens): boolean {
  if (decision?.standing === 'Synced') return false;
  if (decision?.standing === 'Held' || givens.spec.users.onKeyChange !== 'Replace') return true;
  if (stray.account.key === undefined) return kind !== 'OneWay' || pair.address === undefined;
  return pair.entry.key === undefined || pair.address === undefined;
}
