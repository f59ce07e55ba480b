import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch.js';

// An entry is a plain object: `dn`, then attributes. A value is text, a number, a Buffer or a list of
// those; `undefined` leaves the attribute out.

export const BASE_DN = 'dc=example,dc=com';
export const PEOPLE_DN = `ou=people,${BASE_DN}`;
export const GROUPS_DN = `ou=groups,${BASE_DN}`;

/** The same UUID for the same name, so that a test can predict a key. */
export const uuidOf = (name) =>
  createHash('md5')
    .update(name)
    .digest('hex')
    .replace(/(.{8})(.{4})(.{4})(.{4})(.{12})/, '$1-$2-$3-$4-$5');

export const personDn = (uid, parent = PEOPLE_DN) => `uid=${uid},${parent}`;
export const groupDn = (name, parent = GROUPS_DN) => `cn=${name},${parent}`;

export const orgUnit = (name, parent = BASE_DN) => ({
  dn: `ou=${name},${parent}`,
  objectClass: 'organizationalUnit',
  ou: name,
});

/** The base entry, ou=people and ou=groups. */
export const baseEntries = () => [
  { dn: BASE_DN, objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' },
  orgUnit('people'),
  orgUnit('groups'),
];

/** `<uid>@example.com`, with the key `uuidOf(uid)`. Aliases go in `mailLocalAddress`. */
export const person = (uid, { parent = PEOPLE_DN, ...attributes } = {}) => ({
  dn: personDn(uid, parent),
  objectClass: ['inetOrgPerson', 'extensibleObject'],
  uid,
  cn: uid,
  givenName: uid[0].toUpperCase() + uid.slice(1),
  sn: 'Example',
  mail: `${uid}@example.com`,
  entryUUID: uuidOf(uid),
  ...attributes,
});

/** user0, user1, and so on. */
export const people = (count, attributes = {}) =>
  Array.from({ length: count }, (_, index) => person(`user${index}`, attributes));

/** A groupOfNames with the key `uuidOf('group ' + name)`. Each member is a DN or a person's uid. */
export const group = (name, members = [], { parent = GROUPS_DN, ...attributes } = {}) => ({
  dn: groupDn(name, parent),
  objectClass: ['groupOfNames', 'extensibleObject'],
  cn: name,
  // The schema demands a member, and the empty DN is the usual stand-in.
  member:
    members.length === 0 ? '' : members.map((member) => (member.includes('=') ? member : personDn(member))),
  entryUUID: uuidOf(`group ${name}`),
  ...attributes,
});

export function ldifLines(name, values) {
  return [values ?? []].flat().map((value) => {
    const isPlain = !Buffer.isBuffer(value) && /^(?![ :<])[ -~]*(?<! )$/.test(String(value));
    return isPlain ? `${name}: ${value}\n` : `${name}:: ${Buffer.from(value).toString('base64')}\n`;
  });
}

const formatEntry = ({ dn, ...attributes }) =>
  Object.entries({ dn, ...attributes })
    .flatMap(([name, values]) => ldifLines(name, values))
    .join('');

export const toLdif = (entries) => entries.map((entry) => `${formatEntry(entry)}\n`).join('');

/**
 * Writes `baseEntries()` and the entries to a file, and returns the `source` spec that reads it. Pass the
 * path of an earlier call to change that directory.
 */
export function ldifSource(entries, path = join(scratchFolder(), 'directory.ldif')) {
  writeFileSync(path, toLdif([...baseEntries(), ...entries]));
  return { serverType: 'OpenLDAP', baseDN: BASE_DN, ldif: { path } };
}
