import { WriteError } from '../../common/errors.js';
import type { HttpResponse } from '../http/client.js';
import { isSystemError, reasonOf, Refusal, refusal, withAdvice } from './answers.js';
import type { Api, Call } from './api.js';
import { FIELD } from './connect.js';

export interface Listing extends Pick<Call, 'unsettled'> {
  readonly path: string;
  readonly query: Record<string, string>;
  /** The answer's kind, and the name of its array where that differs. */
  readonly kind: string;
  readonly array?: string;
  /** Those to ask for. The first tells one item from another. */
  readonly fields: string;
}

export async function all<T>(api: Api, listing: Listing): Promise<T[]> {
  const items: T[] = [];
  await forEach<T>(api, listing, (item) => items.push(item));
  return items;
}

/** Google gives no total, so the end is a page of the right kind with no token, and nothing may come twice. */
export async function forEach<T>(api: Api, listing: Listing, visit: (item: T) => void): Promise<void> {
  const { kind, array = kind, fields } = listing;
  const [identifier = ''] = fields.split(',');
  const paged = 'maxResults' in listing.query;
  const query = new URLSearchParams(listing.query);
  query.set('fields', `kind,${paged ? 'nextPageToken,' : ''}${array}(${fields})`);
  const seen = new Set<unknown>();
  const once = (value: unknown): void => {
    if (seen.has(value))
      throw new WriteError(`Google's list of ${kind} shifted or repeated while it was read. Run again.`);
    if (value !== undefined) seen.add(value);
  };
  for (;;) {
    const { path, unsettled } = listing;
    const page = pageOf(
      await api.call({ method: 'GET', path: `${path}?${query.toString()}`, unsettled }),
      listing,
    );
    for (const item of (page[array] ?? []) as Record<string, unknown>[]) {
      once(item[identifier]);
      visit(item as T);
    }
    if (!page.nextPageToken) return;
    once(page.nextPageToken);
    query.set('pageToken', page.nextPageToken);
  }
}

function pageOf(
  response: HttpResponse,
  { kind, query }: Listing,
): Record<string, unknown> & { nextPageToken?: string } {
  const page = response.json() as Record<string, unknown> | null | undefined;
  // Google spells the kind of an org unit list both as orgUnits and as org_units.
  const sameKind = String(page?.kind).replace('_u', 'U') === `admin#directory#${kind}`;
  if (response.ok && page && sameKind) return page;
  const { status, options } = refusal('', response);
  const schemas = status === 400 && !options.isOutage ? query.customFieldMask : undefined;
  const advice = schemas ? `Check that the mapped custom schemas exist: ${schemas}.` : adviceFor(response);
  throw new Refusal(
    withAdvice(`Google's list of ${kind} could not be read: ${response.describe()}`, advice),
    status,
    options,
  );
}

function adviceFor(response: HttpResponse): string {
  if (response.ok) return 'That is not such a list: check for a proxy that answers in its place.';
  const reason = reasonOf(response);
  if (reason === 'accessNotConfigured') return "Enable the Admin SDK API in the service account's project.";
  if (response.status === 429 || /limit|quota/i.test(reason))
    return `Lower ${FIELD}.requestsPerMinute, or raise the quota.`;
  if (response.isOutage || isSystemError(response)) return 'Run again later.';
  return `Check ${FIELD}.adminEmail and customerId, and that the admin role may read users, groups, org units and domains.`;
}
