import type { Spec } from '../../config/schema/manifest.js';
import { domainOf, normaliseAddress, parseAddress } from '../../model/address.js';

const normalise = (domain: string): string => domainOf(normaliseAddress(`a@${domain}`));

/** `spec.domains`. Its methods take addresses from `parseAddress`. */
export class Domains {
  private readonly replacements: ReadonlyMap<string, string>;
  private readonly only: ReadonlySet<string> | undefined;

  constructor({ rewrite = {}, only }: NonNullable<Spec['domains']>) {
    this.replacements = new Map(
      Object.entries(rewrite).map(([from, to]) => [normalise(from), normalise(to)]),
    );
    this.only = only && new Set(only.map(normalise));
  }

  /** Undefined if the address becomes too long. */
  rewrite(address: string): string | undefined {
    const domain = domainOf(address);
    const replacement = this.replacements.get(domain);
    return replacement === undefined ? address : parseAddress(address.slice(0, -domain.length) + replacement);
  }

  /** Undefined without `only`. */
  isOwn(address: string): boolean | undefined {
    return this.only?.has(domainOf(address));
  }
}

export function domainsOf({ domains }: Spec): Domains | undefined {
  return domains && new Domains(domains);
}
