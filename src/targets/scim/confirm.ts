import { WriteError } from '../../common/errors.js';
import type { Account, AccountValues } from '../../model/account.js';
import { quote } from '../http/message.js';
import { backoffMs } from '../http/retry.js';
import { addressIn, primaryEmail } from './contacts.js';
import { FIELD, override } from './profiles.js';
import { readOne, type Service } from './reader.js';
import { asResources, type Resource } from './resource.js';
import type { UserMapping } from './user-mapping.js';
import type { Users } from './users.js';

/** A service with replicas may show a write only after a moment. */
const READS = 4;

export interface ReadBack {
  readonly service: Service;
  readonly mapping: UserMapping;
  readonly users: Users;
}

/** Reads a written account back, since the answer to a write may repeat values that were dropped. */
export async function confirmAccount(readBack: ReadBack, id: string, written: AccountValues): Promise<void> {
  const { service, mapping, users } = readBack;
  for (let reads = 1; ; reads++) {
    const user = await readOne(service, '/Users', id, mapping.attributes);
    const stored = user && mapping.toAccount(user, id);
    const losses = stored ? graveLosses(readBack, written, stored, user) : [NOT_FOUND];
    if (stored && losses.length === 0) return warnOfLesserLosses(readBack, written, stored);
    if (reads < READS) {
      await service.http.wait(backoffMs(reads));
      continue;
    }
    if (stored && written.aliases.includes(storedEmail(user, stored))) {
      // An alias has taken the place of this person's email, so put that back before stopping.
      await users.update(
        { ...stored, aliases: written.aliases },
        { ...stored, address: written.address, aliases: [] },
      );
    }
    const message = `The service did not keep what was written to ${written.address}. ${losses.join(' ')}`;
    throw new WriteError(message, { fatal: true });
  }
}

const NOT_FOUND = `The account is not there under the id that it was given. Check ${FIELD}.url.`;

const storedEmail = (user: Resource, { address }: Account): string => {
  const emails = asResources(user.emails);
  return addressIn(primaryEmail(emails, address) ?? emails[0]);
};

/** What would make later runs mistake one person for another, or leave a leaver active. */
function graveLosses(
  { service, mapping }: ReadBack,
  written: AccountValues,
  stored: Account,
  user: Resource,
): string[] {
  const { profile } = service;
  const losses: string[] = [];
  if (stored.key !== written.key) {
    losses.push(
      'It dropped the key (externalId), without which a rename becomes a deletion and a creation. ' +
        "Make the service store it. In Keycloak, add an attribute to the realm's user profile, " +
        'with the annotation kc.scim.schema.attribute = externalId.',
    );
  }
  if (profile.aliases && stored.aliases.join() !== written.aliases.join()) {
    losses.push(
      'It dropped aliases (further emails). ' +
        `Set ${FIELD}.profile to the service's own, such as Keycloak, or set ${override('aliases')}: false.`,
    );
  } else if (stored.address !== written.address) {
    const advice = mapping.userNameIsAddress
      ? `If it rewrites user names, set ${override('userName')}: Rewritten.`
      : 'Let the service store the primary email as it is sent.';
    losses.push(`It holds the address "${quote(stored.address || storedEmail(user, stored))}". ${advice}`);
  }
  if (profile.suspension && written.suspension !== 'None' && stored.suspension === 'None') {
    losses.push(`It left the account active. If it cannot suspend, set ${override('suspension')}: false.`);
  }
  return losses;
}

/** These cost only a needless update in every run. */
function warnOfLesserLosses({ service, mapping }: ReadBack, written: AccountValues, stored: Account): void {
  const { profile, log } = service;
  const warn = (what: string, fix: string): void =>
    log.warn(
      `The service did not keep the ${what} of ${written.address}, so every run will send it again. Make the service store it, or ${fix}.`,
    );

  if (profile.orgs && stored.org !== written.org) {
    warn('org', `set ${override('orgs')}: false`);
  }
  if (profile.names && (stored.givenName !== written.givenName || stored.familyName !== written.familyName)) {
    warn('name', `set ${override('names')}: false`);
  }
  for (const detail of mapping.details) {
    const value = written.details?.[detail];
    if (value !== undefined && value !== stored.details?.[detail])
      warn(detail, `remove spec.users.attributes.${detail}`);
  }
}
