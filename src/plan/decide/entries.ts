// Which account each entry has, and whether this sync may change it.
import type { Account } from '../../model/account.js';
import type { Problem } from '../../model/problem.js';
import { type Givens, isDisabled, keyOf } from '../givens.js';
import { type Pair, problemOn, type Resemblance, type Stray } from '../match/pair.js';
import { accessOf } from './access.js';
import type { Decision, Standing } from './decision.js';
import { doubtAbout, takeOver } from './take-over.js';

export interface EntryFacts {
  readonly duplicates: ReadonlyMap<Pair, Problem>;
  readonly resemblances: ReadonlyMap<Pair, readonly Resemblance[]>;
  /** The same, by the stray. */
  readonly seekersOf: ReadonlyMap<Stray, readonly Resemblance[]>;
  /** What would become of a stray if no entry looked like it. */
  readonly alone: (stray: Stray) => Decision;
  readonly isLeaving: (stray: Stray) => boolean;
}

interface Ruling {
  readonly standing: Standing;
  readonly why?: Problem | string;
}

const SYNCED: Ruling = { standing: 'Synced' };
const SKIPPED: Ruling = { standing: 'Skipped' };
const held = (why: Problem | string): Ruling => ({ standing: 'Held', why });

/** An entry with one of these flaws is no user at all, unless its key has an account. */
export function isNoUser({ entry: { flaw }, account }: Pair): boolean {
  return (
    !account && (flaw?.code === 'NoAddress' || flaw?.code === 'UserIsList' || flaw?.code === 'ForeignDomain')
  );
}

export function decideEntry(pair: Pair, facts: EntryFacts, givens: Givens): Decision {
  const early = screen(pair, facts);
  const resemblances = early || pair.account ? undefined : facts.resemblances.get(pair);
  if (resemblances) return decideByAddress(pair, resemblances, facts, givens);
  const { account } = pair;
  const ruling = early ?? admit(pair, account, givens) ?? checkAgainstTarget(pair, account, givens);
  return decision(pair, account, ruling, givens);
}

function decision(
  pair: Pair,
  account: Account | undefined,
  { standing, why }: Ruling,
  givens: Givens,
): Decision {
  const matchedBy =
    account && (account === pair.account ? 'Key' : account.address === pair.address ? 'Address' : 'Aliases');
  return { pair, account, matchedBy, standing, why, access: accessOf(account, pair.entry, givens) };
}

function screen(pair: Pair, { duplicates }: EntryFacts): Ruling | undefined {
  const { flaw } = pair.entry;
  const duplicate = duplicates.size > 0 ? duplicates.get(pair) : undefined;
  if (duplicate?.code === 'DuplicateKey') return held(duplicate);
  if (flaw) return isNoUser(pair) ? SKIPPED : held(problemOn(pair, flaw.code, flaw.message));
  return duplicate && held(duplicate);
}

function decideByAddress(
  pair: Pair,
  all: readonly Resemblance[],
  facts: EntryFacts,
  givens: Givens,
): Decision {
  const without = (ruling: Ruling): Decision => decision(pair, undefined, ruling, givens);
  const exact = all.filter(({ kind }) => kind === 'Address');
  if (exact.length > 1) {
    return without(
      held(
        problemOn(
          pair,
          'AddressInUse',
          `several accounts have the address ${pair.address}. Remove the extra ones on the target.`,
        ),
      ),
    );
  }
  const namesake = exact[0] ?? soleMatchBothWays(all, facts);
  const account = namesake?.stray.account;
  const barred = admit(pair, account, givens);
  if (barred) {
    // Another resource will adopt it; until then it is this person's as far as groups and access go.
    const isTheirs = barred.standing === 'OutOfScope' && account?.key === undefined;
    return decision(pair, isTheirs ? account : undefined, barred, givens);
  }
  const choice = namesake && takeOver(namesake, givens);
  if (typeof choice === 'object') return without(held(choice));
  if (
    account &&
    pair.entry.doubt !== undefined &&
    (choice === 'Replace' || keyOf(pair.entry, givens) !== undefined)
  ) {
    return without(held(inDoubt(pair, account)));
  }
  if (choice === 'Take') return decision(pair, account, checkAgainstTarget(pair, account, givens), givens);
  for (const other of isDisabled(pair.entry, givens) ? [] : all) {
    const doubt =
      other !== namesake &&
      !isSpokenFor(other.stray, facts) &&
      doubtAbout(other, facts.isLeaving(other.stray), givens);
    if (doubt) return without(held(doubt));
  }
  return without(checkAgainstTarget(pair, undefined, givens));
}

function soleMatchBothWays(all: readonly Resemblance[], facts: EntryFacts): Resemblance | undefined {
  const matches = all.filter(({ kind, stray }) => kind === 'BothWays' && !hasNamesake(stray, facts));
  const [match] = matches;
  const rivals = match && facts.seekersOf.get(match.stray)?.filter(({ kind }) => kind === 'BothWays');
  return matches.length === 1 && rivals?.length === 1 ? match : undefined;
}

function hasNamesake(stray: Stray, { seekersOf }: EntryFacts): boolean {
  return seekersOf.get(stray)?.some(({ kind }) => kind === 'Address') ?? false;
}

/** Another entry matches it better, and that entry's decision settles it. */
function isSpokenFor(stray: Stray, facts: EntryFacts): boolean {
  const isItsMatch = ({ pair }: Resemblance): boolean => {
    const all = facts.resemblances.get(pair) ?? [];
    return !all.some(({ kind }) => kind === 'Address') && soleMatchBothWays(all, facts)?.stray === stray;
  };
  return hasNamesake(stray, facts) || (facts.seekersOf.get(stray)?.some(isItsMatch) ?? false);
}

/** Why the entry is not this sync's to write, if it is not. */
function admit(
  { entry, address }: Pair,
  account: Account | undefined,
  { scope }: Givens,
): Ruling | undefined {
  const protection = account && scope.protectionOf(account);
  if (protection)
    return {
      standing: 'Protected',
      why: `Its account is protected by ${protection}: it is never changed or removed.`,
    };
  const org = entry.org === undefined ? undefined : scope.spell(entry.org);
  const place = org ?? (scope.isBlind ? undefined : account?.org);
  if (place !== undefined && !scope.includes(place)) {
    return {
      standing: 'OutOfScope',
      why: `Its org "${place}" is outside target.orgs, so it is left to another sync.`,
    };
  }
  if (account?.flaw !== undefined) return held(`Its account cannot be understood, since ${account.flaw}.`);
  if (address === account?.address && (org === undefined || org === account?.org)) return undefined;
  // Once an account was there, it could never be changed or removed again.
  const barrier = scope.protectionOf({ address, org });
  return barrier
    ? { standing: 'Protected', why: `${barrier} matches it, so no account is made or changed to match it.` }
    : undefined;
}

/** The org that an entry's account should be in. */
export function orgFor({ entry }: Pair, account: Account | undefined, { scope }: Givens): string {
  return entry.org === undefined ? (account?.org ?? scope.defaultOrg) : scope.spell(entry.org);
}

/** Holds an entry whose address or org the target would not take. */
export function checkAgainstTarget(pair: Pair, account: Account | undefined, givens: Givens): Ruling {
  const { address, entry } = pair;
  if (!account && isDisabled(entry, givens)) return SKIPPED;
  if (address !== undefined && address !== account?.address) {
    if (account && entry.doubt !== undefined) return held(inDoubt(pair, account));
    const refusal = givens.current.refuseAddress?.(address);
    if (refusal)
      return held(problemOn(pair, 'AddressRefused', `the target cannot take ${address}: ${refusal}`));
  }
  const org = orgFor(pair, account, givens);
  if (org === account?.org || givens.scope.exists(org) || givens.spec.target.createOrgs) return SYNCED;
  return held(
    problemOn(
      pair,
      'OrgMissing',
      `the org ${org} is not on the target. Create it, or set target.createOrgs to true.`,
    ),
  );
}

function inDoubt(pair: Pair, { address }: Account): Problem {
  return problemOn(
    pair,
    'ValueInDoubt',
    `the account ${address} keeps its address and key. ${pair.entry.doubt}`,
  );
}
