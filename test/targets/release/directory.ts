// The directory from which the first release wrote the files beside this one. Never regenerate them.
import { group, ldifSource, person, personDn } from '../../support/ldif.js';

export const STAYING = [
  person('ada', {
    ou: 'R&D/Zürich',
    mailLocalAddress: ['countess@example.com', 'postmaster@example.com'],
    displayName: 'Ada <L>',
    title: 'Analyst',
    telephoneNumber: '+1 555 0100',
    employeeNumber: '007',
  }),
  person('bob', { givenName: undefined, manager: personDn('ada') }),
  person('zoe', { mail: ['zoe@example.com', 'desk@example.com'], sn: 'Ærø' }),
  group('sales', ['ada', 'bob'], { mail: 'sales@example.com' }),
  group('empty', [], { mail: 'empty@example.com' }),
  group('announce', ['ada'], { mail: 'announce@example.com' }),
];

/** Synced once, and then suspended as a leaver. */
export const LEAVER = person('cy');

export const releaseSpec = (target, entries = STAYING) => ({
  source: ldifSource(entries),
  users: {
    attributes: {
      displayName: 'displayName',
      title: 'title',
      phone: 'telephoneNumber',
      employeeNumber: 'employeeNumber',
      manager: 'manager',
    },
    rules: [
      { orgAttribute: 'ou', filter: 'objectClass=inetOrgPerson' },
      { filter: 'objectClass=inetOrgPerson' },
    ],
    exclusions: target.google ? [{ field: 'Alias', match: 'Exact', value: 'postmaster@example.com' }] : [],
  },
  groups: { rules: [{ filter: '(|(cn=sales)(cn=empty))' }] },
  mailingLists: { rules: [{ owner: 'lists@example.com', filter: 'cn=announce' }] },
  target: { ...target, createOrgs: true },
  removal: { action: 'Suspend', limit: '100%' },
});
