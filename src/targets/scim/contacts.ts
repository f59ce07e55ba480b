import { NO_ADDRESSES, normaliseAddress } from '../../model/address.js';
import { asBoolean, asText, type Resource } from './resource.js';

// Emails and phone numbers are lists of which we manage a part. Each is written whole, with the rest put back.

const typeOf = ({ type }: Resource): string =>
  type === 'work' || type === 'other' ? type : asText(type).toLowerCase();

const isWork = (entry: Resource): boolean => typeOf(entry) === 'work' || typeOf(entry) === '';

const isAlias = (email: Resource): boolean => typeOf(email) === 'other' && Boolean(email.value);

export const addressIn = (email: Resource | undefined): string => normaliseAddress(asText(email?.value));

/** Where none is marked primary, it is the one with the known `address`, or else the first work email. */
export function primaryEmail(emails: readonly Resource[], address: string | undefined): Resource | undefined {
  return (
    emails.find((email) => asBoolean(email.primary)) ??
    emails.find((email) => (address === undefined ? isWork(email) : addressIn(email) === address))
  );
}

/** The aliases, and the emails that are not ours to change. */
export function splitEmails(
  emails: readonly Resource[],
  primary: Resource | undefined,
  holdsAliases: boolean,
): { aliases: string[]; others: Resource[] } {
  const aliases: string[] = [];
  const others: Resource[] = [];
  for (const email of emails) {
    if (email === primary) {
      // A private email that someone marked primary loses only the mark.
      if (!isWork(email) && !isAlias(email)) others.push(email);
    } else if (holdsAliases && isAlias(email)) aliases.push(addressIn(email));
    else others.push(email);
  }
  return { aliases, others };
}

export function emailsOf(
  address: string,
  aliases = NO_ADDRESSES,
  unmanaged: readonly Resource[] = [],
): Resource[] {
  const emails: Resource[] = [{ value: address, type: 'work', primary: true }];
  for (const value of aliases) emails.push({ value, type: 'other' });
  for (const email of unmanaged) {
    if (addressIn(email) !== address)
      emails.push(asBoolean(email.primary) ? { ...email, primary: false } : email);
  }
  return emails;
}

export const workPhone = (phones: readonly Resource[]): Resource | undefined => phones.find(isWork);

export function phonesOf(phone: string, current: readonly Resource[] = []): Resource[] {
  // Further work numbers go with the first, or the next would be read in its place.
  if (phone === '') return current.filter((entry) => !isWork(entry));
  const managed = workPhone(current);
  return [{ type: 'work', ...managed, value: phone }, ...current.filter((entry) => entry !== managed)];
}
