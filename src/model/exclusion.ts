import { createRequire } from 'node:module';
import { domainToUnicode } from 'node:url';
import type * as Re2 from 're2js';
import { domainOf, normaliseAddress } from './address.js';
import { normaliseOrg } from './org.js';

export interface Exclusion {
  readonly match: 'Exact' | 'Substring' | 'Regex';
  readonly value: string;
}

/** Returns an exclusion that matches the value, if any does. */
export type ExclusionMatcher<T extends Exclusion = Exclusion> = (value: string) => T | undefined;

/** Throws when the pattern is not RE2 syntax. The library loads on first use: most manifests have no pattern. */
export function compilePattern(pattern: string, ignoreCase: boolean): (value: string) => boolean {
  const { RE2JS } = createRequire(import.meta.url)('re2js') as typeof Re2;
  const compiled = RE2JS.compile(pattern, ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
  return (value) => compiled.matches(value);
}

/** For group names, where case counts. */
export function textMatcher<T extends Exclusion>(exclusions: readonly T[]): ExclusionMatcher<T> {
  const matcher = compile(exclusions, { ignoreCase: false, fold: composed, foldWhole: composed });
  return exclusions.length === 0 ? matcher : (text) => matcher(composed(text));
}

/** For orgs and roles on a target. An org matches however its slashes and accents are written. */
export function labelMatcher<T extends Exclusion>(
  exclusions: readonly T[],
  ignoreCase: boolean,
): ExclusionMatcher<T> {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text).normalize('NFKC');
  const foldWhole = (text: string): string => normaliseOrg(fold(text));
  const matcher = compile(exclusions, { ignoreCase, fold, foldWhole });
  return (label) => {
    const bare = foldWhole(label);
    return matcher(bare) ?? matcher(`/${bare}`) ?? matcher(`/${bare}/`);
  };
}

const composed = (text: string): string => text.normalize('NFC');

/** For normalised addresses. An international domain matches in either of its spellings. */
export function addressMatcher<T extends Exclusion>(exclusions: readonly T[]): ExclusionMatcher<T> {
  const matcher = compile(exclusions, {
    ignoreCase: true,
    fold: (text) => composed(text.toLowerCase()),
    foldWhole: normaliseAddress,
  });
  if (exclusions.length === 0) return matcher;
  return (address) =>
    matcher(address) ?? (address.includes('xn--') ? matcher(toUnicode(address)) : undefined);
}

function toUnicode(address: string): string {
  const domain = domainOf(address);
  return address.slice(0, -domain.length) + domainToUnicode(domain);
}

interface Folding {
  readonly ignoreCase: boolean;
  /** Turns part of a value, and a whole one, into the form in which they are compared. */
  readonly fold: (text: string) => string;
  readonly foldWhole: (text: string) => string;
}

function compile<T extends Exclusion>(
  exclusions: readonly T[],
  { ignoreCase, fold, foldWhole }: Folding,
): ExclusionMatcher<T> {
  const exact = new Map<string, T>();
  const tests: { exclusion: T; matches: (value: string) => boolean }[] = [];
  for (const exclusion of exclusions) {
    const { match, value } = exclusion;
    if (match === 'Exact') exact.set(foldWhole(value), exclusion);
    else if (match === 'Regex')
      tests.push({ exclusion, matches: compilePattern(composed(value), ignoreCase) });
    else {
      const part = fold(value);
      tests.push({ exclusion, matches: (text) => text.includes(part) });
    }
  }
  return (value) => {
    for (const { exclusion, matches } of tests) if (matches(value)) return exclusion;
    return exact.size === 0 ? undefined : exact.get(value);
  };
}
