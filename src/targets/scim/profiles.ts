import type { ScimSpec } from '../../config/schema/scim.js';
import { SHORTHANDS as DETAILS } from '../../config/mappings.js';

/** How a service departs from the standard. The manifest's `overrides` describe each switch. */
export type Profile = Readonly<Required<ScimSpec['overrides']>>;

const GENERIC: Profile = {
  paging: 'Auto',
  pageSize: 1000,
  overlapPages: true,
  selectAttributes: true,
  update: 'Auto',
  bulk: true,
  concurrency: 48,
  writesPerMinute: 0,
  readSchemas: false,
  aliases: true,
  names: true,
  orgs: true,
  suspension: true,
  details: [...DETAILS],
  fillNames: false,
  userName: 'Exact',
  deletion: 'Deletes',
  masksAdmins: false,
  groups: true,
  groupKeys: true,
  readMembers: 'List',
  memberChunk: 1000,
};

const PROFILES: Record<ScimSpec['profile'], Partial<Profile>> = {
  Generic: {},
  Keycloak: {
    pageSize: 100,
    concurrency: 8,
    readSchemas: true,
    aliases: false,
    details: ['displayName', 'title', 'employeeNumber', 'userName', 'manager'],
    fillNames: true,
    userName: 'LowerCase',
    masksAdmins: true,
    memberChunk: 100,
  },
  AWS: {
    paging: 'Cursor',
    pageSize: 100,
    selectAttributes: false,
    bulk: false,
    concurrency: 8,
    aliases: false,
    fillNames: true,
    readMembers: 'UserFilter',
    memberChunk: 100,
  },
  Slack: {
    selectAttributes: false,
    bulk: false,
    concurrency: 4,
    writesPerMinute: 180,
    aliases: false,
    details: ['displayName', 'title', 'phone', 'employeeNumber'],
    userName: 'Rewritten',
    deletion: 'Deactivates',
    groupKeys: false,
  },
  GitHub: {
    pageSize: 100,
    selectAttributes: false,
    bulk: false,
    concurrency: 2,
    writesPerMinute: 16,
    aliases: false,
    orgs: false,
    details: ['displayName', 'userName'],
    fillNames: true,
    readMembers: 'Group',
    memberChunk: 100,
  },
  Atlassian: {
    pageSize: 100,
    selectAttributes: false,
    bulk: false,
    concurrency: 8,
    aliases: false,
    details: ['displayName', 'title', 'phone', 'userName'],
    readMembers: 'Group',
    memberChunk: 100,
  },
};

export function resolveProfile({ profile, overrides }: ScimSpec): Profile {
  return { ...GENERIC, ...PROFILES[profile], ...overrides };
}

export const FIELD = 'spec.target.scim';

/** A switch as the manifest spells it, for advice. */
export const override = (name: keyof Profile): string => `${FIELD}.overrides.${name}`;
