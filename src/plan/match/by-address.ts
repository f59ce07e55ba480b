import { append } from '../../common/collections.js';
import { compareText } from '../../common/text.js';
import type { Account } from '../../model/account.js';
import type { Givens } from '../givens.js';
import type { KeyMatching } from './by-key.js';
import type { Pair, Resemblance, Stray } from './pair.js';

/** The strays that each entry without an account looks like. Whether it may have one is not decided here. */
export function matchByAddress(
  { pairs, clashes, strays }: KeyMatching,
  givens: Givens,
): Map<Pair, Resemblance[]> {
  const found = new Map<Pair, Resemblance[]>();
  if (strays.length === 0) return found;
  const hasTwins = new Set(clashes.flatMap((clash) => (clash.pairs.length === 1 ? clash.pairs : [])));
  const seekers = pairs.filter(
    (pair) => !pair.account && !hasTwins.has(pair) && pair.entry.flaw?.code !== 'UserIsList',
  );
  if (seekers.length === 0) return found;

  const byAddress = new Map<string, Stray[]>();
  for (const stray of strays)
    for (const address of addressesOf(stray.account)) append(byAddress, address, stray);
  let byLetters: Map<string, Stray[]> | undefined;
  for (const pair of seekers) {
    const own = resemblancesOf(pair, byAddress);
    if (pair.entry.flaw?.code === 'MalformedAddress') {
      byLetters ??= indexByLetters(strays);
      for (const stray of mistypedAs(pair, byLetters))
        if (!own.some((each) => each.stray === stray)) own.push({ pair, stray, kind: 'OneWay' });
    }
    if (pair.entry.doubt !== undefined) own.push(...cutShort(pair, strays, givens));
    if (own.length > 0)
      found.set(
        pair,
        own.sort((a, b) => compareText(a.stray.account.id, b.stray.account.id)),
      );
  }
  return found;
}

function addressesOf({ address, aliases, unmanagedAddresses = [] }: Account): Set<string> {
  return new Set([address, ...aliases, ...unmanagedAddresses]);
}

function resemblancesOf(pair: Pair, byAddress: ReadonlyMap<string, readonly Stray[]>): Resemblance[] {
  const at = (address: string | undefined): readonly Stray[] => (address && byAddress.get(address)) || [];
  const holdPrimary = new Set(at(pair.address));
  const areAmongOthers = new Set(
    [...pair.aliases, ...(pair.entry.flaw?.addresses ?? [])].flatMap((address) =>
      at(address).filter(({ account }) => account.address === address),
    ),
  );
  const kindOf = (stray: Stray): Resemblance['kind'] => {
    const { address, aliases } = stray.account;
    if (address === pair.address) return 'Address';
    if (areAmongOthers.has(stray)) return holdPrimary.has(stray) ? 'BothWays' : 'OneWay';
    return address.includes('@') && aliases.includes(pair.address ?? '') ? 'OneWay' : 'Email';
  };
  return [...new Set([...holdPrimary, ...areAmongOthers])].map((stray) => ({
    pair,
    stray,
    kind: kindOf(stray),
  }));
}

const lettersOf = (text: string): string => text.normalize('NFKC').replace(/[^\p{L}\p{N}]/gu, '');

function indexByLetters(strays: readonly Stray[]): Map<string, Stray[]> {
  const index = new Map<string, Stray[]>();
  for (const stray of strays) append(index, lettersOf(stray.account.address), stray);
  return index;
}

/** A malformed address is mostly a right one with a slip in its punctuation, or with other words around it. */
function mistypedAs({ entry }: Pair, byLetters: ReadonlyMap<string, readonly Stray[]>): Stray[] {
  return (entry.flaw?.addresses ?? [])
    .flatMap((text) => [text, ...text.split(/[\s<>()[\],;:/|]/).filter((word) => word.includes('@'))])
    .flatMap((text) => byLetters.get(lettersOf(text)) ?? []);
}

function cutShort(pair: Pair, strays: readonly Stray[], { keys }: Givens): Resemblance[] {
  const { key, flaw } = pair.entry;
  const starts = pair.address === undefined ? (flaw?.addresses ?? []) : [pair.address];
  const isLonger = (whole: string | undefined, start: string): boolean =>
    whole !== start && !!whole?.startsWith(start);
  return strays
    .filter(
      ({ account }) =>
        starts.some((start) => isLonger(account.address, start)) ||
        (key !== undefined && isLonger(account.key, keys.toStored(key))),
    )
    .map((stray) => ({ pair, stray, kind: 'CutShort' }));
}
