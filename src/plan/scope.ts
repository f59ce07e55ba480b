import type { Spec } from '../config/schema/manifest.js';
import { addressMatcher, textMatcher } from '../model/exclusion.js';
import { isInSubtree, normaliseOrg, parentOrg } from '../model/org.js';
import type { TargetState } from '../targets/target.js';
import { isTemporary } from './parking.js';

/** Which part of the target a sync may change: `target.orgs` and `target.exclusions`. */
export class Scope {
  /** Where a new account goes when its rule names no org. */
  readonly defaultOrg: string;
  readonly includes: (org: string) => boolean;
  readonly #isTree: boolean;
  readonly #existing: ReadonlySet<string>;
  readonly #spellings: Map<string, string>;
  readonly #protectedAddress: (address: string) => unknown;
  readonly #protectedOrg: (org: string) => unknown;

  constructor({ orgs, exclusions }: Spec['target'], current: TargetState) {
    this.#isTree = current.capabilities.orgs === 'Tree';
    this.#existing = new Set(['', ...current.orgs]);
    this.#spellings = new Map([...this.#existing].map((org) => [org.toLowerCase(), org]));
    this.#protectedAddress = addressMatcher(exclusions.filter(({ field }) => field === 'Address'));
    this.#protectedOrg = textMatcher(exclusions.filter(({ field }) => field === 'Org'));

    const names = (orgs?.names ?? [orgs?.subtree ?? '']).map((org) => this.spell(normaliseOrg(org)));
    const named = new Set(names);
    this.defaultOrg = names[0] ?? '';
    this.includes = orgs?.names ? (org) => named.has(org) : (org) => isInSubtree(org, this.defaultOrg);
  }

  /** The org as the target spells it. In a tree, one that is yet to be created keeps its first spelling. */
  spell(org: string): string {
    if (!this.#isTree) return org;
    const known = this.#spellings.get(org.toLowerCase());
    if (known !== undefined) return known;
    const parent = parentOrg(org);
    const spelled = this.spell(parent) + org.slice(parent.length);
    this.#spellings.set(org.toLowerCase(), spelled);
    return spelled;
  }

  exists(org: string): boolean {
    return !this.#isTree || this.#existing.has(org);
  }

  protects(address: string | undefined, org: string | undefined): boolean {
    if (address !== undefined && this.#protectedAddress(address) && !isTemporary(address)) return true;
    return org !== undefined && this.#protectedOrg(org) !== undefined;
  }
}
