import { createRequire } from 'node:module';
import { domainToUnicode } from 'node:url';
import type * as Re2 from 're2js';
import { domainOf, normaliseAddress } from './address.js';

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

/** For orgs and group names, where case counts. */
export function textMatcher<T extends Exclusion>(exclusions: readonly T[]): ExclusionMatcher<T> {
  return compile(exclusions, false);
}

/** For normalised addresses. An international domain matches in either of its spellings. */
export function addressMatcher<T extends Exclusion>(exclusions: readonly T[]): ExclusionMatcher<T> {
  const matcher = compile(exclusions, true);
  if (exclusions.length === 0) return matcher;
  return (address) =>
    matcher(address) ?? (address.includes('xn--') ? matcher(toUnicode(address)) : undefined);
}

function toUnicode(address: string): string {
  const domain = domainOf(address);
  return address.slice(0, -domain.length) + domainToUnicode(domain);
}

function compile<T extends Exclusion>(exclusions: readonly T[], isAddress: boolean): ExclusionMatcher<T> {
  const exact = new Map<string, T>();
  const tests: { exclusion: T; matches: (value: string) => boolean }[] = [];
  for (const exclusion of exclusions) {
    const { match, value } = exclusion;
    if (match === 'Exact') exact.set(isAddress ? normaliseAddress(value) : value, exclusion);
    else if (match === 'Regex') tests.push({ exclusion, matches: compilePattern(value, isAddress) });
    else {
      const part = isAddress ? value.toLowerCase() : value;
      tests.push({ exclusion, matches: (text) => text.includes(part) });
    }
  }
  return (value) => {
    for (const { exclusion, matches } of tests) if (matches(value)) return exclusion;
    return exact.size === 0 ? undefined : exact.get(value);
  };
}
