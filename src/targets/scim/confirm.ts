import { sameItems } from '../../common/collections.js';
import { WriteError } from '../../common/errors.js';
import type { Account, AccountValues } from '../../model/account.js';
import { quote } from '../http/message.js';
import { backoffMs } from '../http/retry.js';
import { addressIn, primaryEmail } from './contacts.js';
import { FIELD, override, type Profile } from './profiles.js';
import { readOne, type Service } from './reader.js';
import { asResources } from './resource.js';
import type { UserMapping } from './user-mapping.js';
import type { Users } from './users.js';

/** A service with replicas may show a write only after a moment. */
const READS = 4;

const NOT_FOUND = `The account is not there under the id that it was given. Check ${FIELD}.url.`;

export interface ReadBack {
  readonly service: Service;
  readonly mapping: UserMapping;
  readonly users: Users;
}

/** With the primary email, or else the first. */
type Stored = Account & { readonly email: string };

/** Reads a written account back, since the answer to a write may repeat values that were dropped. */
export async function confirmAccount(readBack: ReadBack, id: string, written: AccountValues): Promise<void> {
  const { service, users } = readBack;
  for (let reads = 1; ; reads++) {
    const stored = await readStored(readBack, id);
    const losses = stored ? graveLosses(service.profile, written, stored) : [NOT_FOUND];
    if (stored && losses.length === 0) return warnOfLesserLosses(readBack, written, stored);
    if (reads === READS) {
      // An alias has taken the place of this person's email, so put that back before stopping.
      if (stored && written.aliases.includes(stored.email)) {
        await users.update(
          { ...stored, aliases: written.aliases },
          { ...stored, address: written.address, aliases: [] },
        );
      }
      const message = `The service did not keep what was written to ${written.address}. ${losses.join(' ')}`;
      throw new WriteError(message, { fatal: true });
    }
    await service.http.wait(backoffMs(reads));
  }
}

async function readStored({ service, mapping }: ReadBack, id: string): Promise<Stored | undefined> {
  const user = await readOne(service, '/Users', id, mapping.attributes);
  if (!user) return undefined;
  const account = mapping.toAccount(user, id);
  const emails = asResources(user.emails);
  return { ...account, email: addressIn(primaryEmail(emails, account.address) ?? emails[0]) };
}

/** What would make later runs mistake one person for another, or leave a leaver active. */
function graveLosses(profile: Profile, written: AccountValues, stored: Stored): string[] {
  const losses: string[] = [];
  if (stored.key !== written.key) {
    losses.push(
      'It dropped the key (externalId), without which a rename becomes a deletion and a creation. ' +
        "Make the service store it. In Keycloak, add an attribute to the realm's user profile, " +
        'with the annotation kc.scim.schema.attribute = externalId.',
    );
  }
  const addressLoss = lossOfAddresses(profile, written, stored);
  if (addressLoss) losses.push(addressLoss);
  if (profile.suspension && written.suspension !== 'None' && stored.suspension === 'None') {
    losses.push(`It left the account active. If it cannot suspend, set ${override('suspension')}: false.`);
  }
  return losses;
}

function lossOfAddresses(profile: Profile, written: AccountValues, stored: Stored): string | undefined {
  const droppedAliases =
    'It dropped aliases (further emails). ' +
    `Set ${FIELD}.profile to the service's own, such as Keycloak, or set ${override('aliases')}: false.`;
  if (written.aliases.includes(stored.email)) return droppedAliases;
  if (stored.email !== '' && stored.email !== written.address) {
    return `It holds the email "${quote(stored.email)}". Allow the service's emails to be changed through SCIM.`;
  }
  if (stored.address !== written.address) {
    return `It holds the user name "${quote(stored.address)}". If it rewrites them, set ${override('userName')}: Rewritten.`;
  }
  return profile.aliases && !sameItems(stored.aliases, written.aliases) ? droppedAliases : undefined;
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
