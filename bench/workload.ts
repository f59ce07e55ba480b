import { group, groupDn, person, toLdif, uuidOf } from '../test/support/ldif.js';

const GIVEN_NAMES = ['Amara', 'Bruno', 'Chen', 'Dana', 'Elif', 'Farid', 'Greta'];

/** An address, two aliases, two names and an entryUUID. */
export function userAt(index) {
  return {
    uid: `user${index}`,
    mail: `user${index}@example.com`,
    aliases: [`u${index}@example.org`, `user.${index}@example.net`],
    givenName: GIVEN_NAMES[index % GIVEN_NAMES.length],
    sn: `Family${index}`,
    key: `dirsync:${uuidOf(`user${index}`)}`,
  };
}

const TEAMS_PER_DEPARTMENT = 9;

/**
 * One group for every ten users: departments, each made of nine teams. Every user is in five teams, and
 * through them in five departments, which makes ten memberships a user.
 */
export function groupsFor(users) {
  const departments = users / 100;
  const teams = Array.from({ length: departments * TEAMS_PER_DEPARTMENT }, (_, index) => ({
    name: `team${index}`,
    users: [],
  }));
  for (let user = 0; user < users; user++) {
    for (let turn = 0; turn < 5; turn++)
      teams[(user + turn * TEAMS_PER_DEPARTMENT) % teams.length].users.push(user);
  }
  const parents = Array.from({ length: departments }, (_, index) => {
    const children = teams.slice(index * TEAMS_PER_DEPARTMENT, (index + 1) * TEAMS_PER_DEPARTMENT);
    return {
      name: `department${index}`,
      children,
      users: [...new Set(children.flatMap((team) => team.users))],
    };
  });
  return [...teams, ...parents];
}

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

/** Each attribute, with its value for a user and the field that it is mapped to. */
const PROFILE = {
  title: [(index) => `Title ${index % 40}`, 'title'],
  displayName: [(index) => `Person ${index}`, 'displayName'],
  employeeType: [(index) => (index % 9 ? 'Staff' : 'Contractor'), 'userType'],
  preferredLanguage: [() => 'en', 'preferredLanguage'],
  telephoneNumber: [(index) => `+1 555 ${index}`, 'phoneNumbers[type eq "work"].value'],
  mobile: [(index) => `+1 556 ${index}`, 'phoneNumbers[type eq "mobile"].value'],
  l: [(index) => `Town ${index % 30}`, 'addresses[type eq "work"].locality'],
  postalCode: [(index) => String(10_000 + (index % 900)), 'addresses[type eq "work"].postalCode'],
  employeeNumber: [String, `${ENTERPRISE}:employeeNumber`],
  departmentNumber: [(index) => `${1000 + (index % 200)}-01`, `${ENTERPRISE}:costCenter`],
};

/** A built address and ten mappings, one of them an expression. */
export const MAPPED = {
  attributes: ['uid', ...Object.keys(PROFILE)],
  valuesAt: (index) =>
    Object.fromEntries(Object.entries(PROFILE).map(([name, [valueAt]]) => [name, valueAt(index)])),
  users: {
    attributes: { address: '= entry.uid.lower() + "@example.com"' },
    mappings: Object.entries(PROFILE).map(([name, [, to]]) => ({
      to,
      from: name === 'departmentNumber' ? `= entry.${name}.take(4)` : name,
    })),
  },
};

export function directoryLdif(users, groups = [], mapped = undefined) {
  const parts = [];
  for (let index = 0; index < users; index++) {
    const { uid, aliases, givenName, sn } = userAt(index);
    parts.push(
      toLdif([person(uid, { givenName, sn, mailLocalAddress: aliases, ...mapped?.valuesAt(index) })]),
    );
  }
  for (const { name, users, children } of groups) {
    const members = children?.map((child) => groupDn(child.name)) ?? users.map((index) => `user${index}`);
    parts.push(toLdif([group(name, members)]));
  }
  return parts.join('');
}
