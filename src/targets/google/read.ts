// Reads that are not of users or groups, and what a failed read throws.
import { messageOf, ReadError, SignInError } from '../../common/errors.js';
import { normaliseOrg } from '../../model/org.js';
import { Refusal } from './answers.js';
import { route, type Api } from './api.js';
import { all } from './listing.js';
import type { Domain } from './rules.js';

/** The calls are those that writes make too, so their errors are turned into a read's. */
export async function reading<T>(read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    const isSignIn = error instanceof Refusal && error.status === 401;
    throw new (isSignIn ? SignInError : ReadError)(messageOf(error));
  }
}

export async function readOrgs(api: Api): Promise<string[]> {
  const path = route`/customer/${api.customer}/orgunits`;
  const listing = {
    path,
    query: { type: 'all' },
    kind: 'orgUnits',
    array: 'organizationUnits',
    fields: 'orgUnitPath',
  };
  return (await all<{ orgUnitPath: string }>(api, listing)).map((unit) => normaliseOrg(unit.orgUnitPath));
}

export async function readDomains(api: Api): Promise<Domain[]> {
  const path = route`/customer/${api.customer}/domains`;
  return all<Domain>(api, { path, query: {}, kind: 'domains', fields: 'domainName,verified,domainAliases' });
}
