import type { Spec } from '../../config/schema/manifest.js';
import { domainOf, parseAddress } from '../../model/address.js';
import { parseField } from '../rules.js';

/** `spec.domains`. Its methods take addresses from `parseAddress`. */
export class Domains {
  private readonly replacements: ReadonlyMap<string, string>;
  private readonly only: ReadonlySet<string> | undefined;

  constructor({ rewrite = {}, only }: NonNullable<Spec['domains']>) {
    this.replacements = parseField(
      'domains.rewrite',
      () => new Map(Object.entries(rewrite).map(([from, to]) => [parseDomain(from), parseDomain(to)])),
    );
    this.only = parseField('domains.only', () => only && new Set(only.map(parseDomain)));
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

function parseDomain(text: string): string {
  const address = parseAddress(`a@${text}`);
  if (address === undefined) throw new Error(`"${text}" is not a domain. Give one, such as example.com.`);
  return domainOf(address);
}
