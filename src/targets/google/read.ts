import { messageOf, ReadError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Account, Group } from '../../model/account.js';
import { normaliseOrg } from '../../model/org.js';
import type { HttpResponse } from '../http/client.js';
import { reasonOf, route, type Api } from './api.js';
import { FIELD } from './connect.js';
import { GROUP_FIELDS, toGroup, type GroupResource } from './group-resource.js';
import type { Domain } from './rules.js';
import { managesGroups, managesOrgs } from './scopes.js';
import { GOOGLE_DETAILS, toAccount, USER_FIELDS, type User } from './user-resource.js';

const MEMBER_READERS = 8;

interface Listing {
  readonly path: string;
  readonly query: Record<string, string>;
  /** The answer's kind, and the name of its array where that differs. */
  readonly kind: string;
  readonly array?: string;
  /** Those to ask for. The first tells one item from another. */
  readonly fields: string;
}

export interface Customer {
  readonly accounts: Account[];
  readonly groups: Group[];
  readonly orgs: string[];
  readonly domains: Domain[];
}

export async function readCustomer(api: Api, spec: Spec, context: RunContext): Promise<Customer> {
  try {
    const [accounts, groups, orgs, domains] = await Promise.all([
      readAccounts(api, spec, context),
      readGroups(api, managesGroups(spec)),
      managesOrgs(spec) ? readOrgs(api) : [],
      readDomains(api),
    ]);
    return { accounts, groups, orgs, domains };
  } catch (error) {
    throw new ReadError(messageOf(error));
  }
}

async function readAccounts(api: Api, spec: Spec, context: RunContext): Promise<Account[]> {
  const withDetails = GOOGLE_DETAILS.some((detail) => spec.users.attributes[detail] !== undefined);
  const query = { customer: api.customer, maxResults: '500', orderBy: 'email' };
  const accounts: Account[] = [];
  await forEach<User>(api, { path: '/users', query, kind: 'users', fields: USER_FIELDS }, (user) => {
    // Guests belong to other organisations, and are in nobody's directory here.
    if (!user.isGuestUser) context.progress('target', accounts.push(toAccount(user, withDetails)));
  });
  return accounts;
}

async function readGroups(api: Api, withMembers: boolean): Promise<Group[]> {
  const query = { customer: api.customer, maxResults: '200' };
  const found = await all<GroupResource>(api, {
    path: '/groups',
    query,
    kind: 'groups',
    fields: GROUP_FIELDS,
  });
  if (!withMembers) return found.map((group) => toGroup(group, []));
  const groups: Group[] = [];
  const queue = found.entries();
  const reader = async (): Promise<void> => {
    for (const [index, group] of queue) groups[index] = toGroup(group, await readMembers(api, group.id));
  };
  await Promise.all(Array.from({ length: MEMBER_READERS }, reader));
  return groups;
}

async function readMembers(api: Api, groupId: string): Promise<string[]> {
  const listing = {
    path: route`/groups/${groupId}/members`,
    query: { maxResults: '200' },
    kind: 'members',
    fields: 'id',
  };
  return (await all<{ id?: string }>(api, listing)).flatMap(({ id }) => id ?? []);
}

async function readOrgs(api: Api): Promise<string[]> {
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

async function readDomains(api: Api): Promise<Domain[]> {
  const path = route`/customer/${api.customer}/domains`;
  return all<Domain>(api, { path, query: {}, kind: 'domains', fields: 'domainName,verified,domainAliases' });
}

async function all<T>(api: Api, listing: Listing): Promise<T[]> {
  const items: T[] = [];
  await forEach<T>(api, listing, (item) => items.push(item));
  return items;
}

/** Google gives no total, so the end is a page of the right kind with no token, and nothing may come twice. */
async function forEach<T>(api: Api, listing: Listing, visit: (item: T) => void): Promise<void> {
  const { kind, array = kind, fields } = listing;
  const [identifier = ''] = fields.split(',');
  const paged = 'maxResults' in listing.query;
  const query = new URLSearchParams(listing.query);
  query.set('fields', `kind,${paged ? 'nextPageToken,' : ''}${array}(${fields})`);
  const seen = new Set<unknown>();
  const once = (value: unknown): void => {
    if (seen.has(value))
      throw new Error(`Google's list of ${kind} shifted or repeated while it was read. Run again.`);
    if (value !== undefined) seen.add(value);
  };
  for (;;) {
    const page = pageOf(await api.call({ method: 'GET', path: `${listing.path}?${query.toString()}` }), kind);
    for (const item of (page[array] ?? []) as Record<string, unknown>[]) {
      once(item[identifier]);
      visit(item as T);
    }
    if (!page.nextPageToken) return;
    once(page.nextPageToken);
    query.set('pageToken', page.nextPageToken);
  }
}

function pageOf(response: HttpResponse, kind: string): Record<string, unknown> & { nextPageToken?: string } {
  const page = response.json() as Record<string, unknown> | null | undefined;
  // Google spells the kind of an org unit list both as orgUnits and as org_units.
  const sameKind = String(page?.kind).replace('_u', 'U') === `admin#directory#${kind}`;
  if (response.ok && page && sameKind) return page;
  throw new Error(
    `Google's list of ${kind} could not be read: ${response.describe()}. ${adviceFor(response)}`,
  );
}

function adviceFor(response: HttpResponse): string {
  if (response.ok) return 'That is not such a list: check for a proxy that answers in its place.';
  const reason = reasonOf(response);
  if (reason === 'accessNotConfigured') return "Enable the Admin SDK API in the service account's project.";
  if (response.status === 429 || /limit|quota/i.test(reason))
    return `Lower ${FIELD}.requestsPerMinute, or raise the quota.`;
  if (response.status >= 500) return 'Run again later.';
  return `Check ${FIELD}.adminEmail and customerId, and that the admin role may read users, groups, org units and domains.`;
}
