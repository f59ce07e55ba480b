import type { ScimSpec } from '../../config/schema/scim.js';
import { SHORTHANDS as DETAILS } from '../../config/mappings.js';
import { AWS_RULES, GITHUB_RULES, type ServiceRules, SLACK_RULES } from './service-rules.js';

export type Overrides = ScimSpec['overrides'];
export type MemberForm = NonNullable<Overrides['removeMembers']>;

/** How a service departs from the standard. The manifest's `overrides` describe each switch. */
export interface Profile extends Readonly<Required<Omit<Overrides, 'userKeys' | 'readSchemas'>>> {
  /** `IfShown`: the service may keep none, so they are used unless it has accounts and none has one. */
  readonly userKeys: boolean | 'IfShown';
  /** Absent: /Schemas is believed only where it leaves out the enterprise extension, and no account shows that. */
  readonly readSchemas?: boolean;
  readonly rules: ServiceRules;
  /** What a throwaway account costs. */
  readonly trialNote?: string;
}

const GENERIC: Profile = {
  paging: 'Auto',
  pageSize: 1000,
  overlapPages: true,
  selectAttributes: true,
  update: 'Auto',
  bulk: true,
  concurrency: 48,
  writesPerMinute: 0,
  createsPerMinute: 0,
  userKeys: true,
  aliases: true,
  names: true,
  orgs: true,
  suspension: true,
  details: [...DETAILS],
  skipMappings: [],
  fillNames: false,
  userName: 'Exact',
  deletion: 'Deletes',
  masksAdmins: false,
  groups: true,
  groupKeys: true,
  readMembers: 'List',
  groupRenames: true,
  removeMembers: 'Filter',
  memberChunk: 1000,
  rules: {},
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
    trialNote: 'The trial account is an ordinary user of the realm while it exists.',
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
    removeMembers: 'ValueList',
    rules: AWS_RULES,
    memberChunk: 100,
  },
  Slack: {
    selectAttributes: false,
    bulk: false,
    concurrency: 4,
    writesPerMinute: 180,
    aliases: false,
    details: ['displayName', 'title', 'phone', 'employeeNumber', 'userName'],
    userKeys: 'IfShown',
    removeMembers: 'ValueList',
    rules: SLACK_RULES,
    trialNote: 'Slack may bill for the trial account while it is active.',
    userName: 'Rewritten',
    deletion: 'Deactivates',
    groupKeys: false,
  },
  GitHub: {
    pageSize: 100,
    selectAttributes: false,
    bulk: false,
    concurrency: 2,
    writesPerMinute: 180,
    createsPerMinute: 16,
    rules: GITHUB_RULES,
    trialNote:
      'The trial account takes a licence while it exists, and GitHub keeps it afterwards as a suspended user.',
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
    groupRenames: false,
    trialNote: 'Atlassian keeps the trial account afterwards as a deactivated managed account.',
    readMembers: 'Group',
    memberChunk: 100,
  },
};

export function resolveProfile({ profile, overrides }: ScimSpec): Profile {
  // A pace for all writes that is set by hand takes the place of the profile's for creates too.
  const pace = overrides.writesPerMinute === undefined ? {} : { createsPerMinute: 0 };
  return { ...GENERIC, ...PROFILES[profile], ...pace, ...overrides };
}

export const FIELD = 'spec.target.scim';

/** A switch as the manifest spells it, for advice. */
export const override = (name: keyof Overrides): string => `${FIELD}.overrides.${name}`;
