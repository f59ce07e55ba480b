import * as z from 'zod';
import { allowPlaintextField, caField, httpUrlField, timeoutField } from './fields.js';
import { reference } from './reference.js';
import { atMostOneOf, withRules } from './rules.js';

const oauth = z.strictObject({
  tokenURL: httpUrlField.describe('The token endpoint. allowPlaintext and ca apply to it too.'),
  clientId: z.string().min(1).max(1024).describe("The client's id."),
  clientSecret: reference.describe("The client's secret."),
  scopes: z.array(z.string().min(1).max(1024)).max(64).default([]).describe('The scopes to ask for.'),
  credentialsIn: z
    .enum(['Header', 'Body'])
    .default('Header')
    .describe('Send the id and secret as HTTP Basic authentication, or as form fields.'),
});

const basic = z.strictObject({
  username: z.string().min(1).max(1024).regex(/^[^:]*$/, 'must hold no colon').describe('The user name.'),
  password: reference.describe('Its password.'),
});

const flag = (description: string): z.ZodOptional<z.ZodBoolean> => z.boolean().optional().describe(description);

const count = (min: number, max: number, description: string): z.ZodOptional<z.ZodInt> =>
  z.int().min(min).max(max).optional().describe(description);

const overrides = z.strictObject({
  paging: z
    .enum(['Auto', 'Index', 'Cursor'])
    .optional()
    .describe('How lists are paged. Auto uses cursors where the service offers them.'),
  pageSize: count(2, 10_000, 'The most resources to ask for in one page.'),
  overlapPages: flag('Start each index page with the last entry of the one before, to notice a list that shifts.'),
  selectAttributes: flag('Ask for the managed attributes only, with the attributes parameter.'),
  update: z.enum(['Auto', 'Patch', 'Put']).optional().describe('How to update. Auto uses PATCH where it is offered.'),
  bulk: flag('Send writes through /Bulk where it is offered.'),
  concurrency: count(1, 256, 'The most requests in flight. It drops by itself under throttling.'),
  writesPerMinute: count(0, 1_000_000, 'The most write requests in a minute. 0: no limit.'),
  createsPerMinute: count(0, 1_000_000, 'The most new accounts in a minute. 0: no limit.'),
  readSchemas: flag("Leave out mappings and enterprise attributes that /Schemas does not list. false: never go by /Schemas."),
  userKeys: flag("The service holds a user's externalId. Without it, accounts are matched by address, and a new address makes a new account."),
  aliases: flag('The service holds further emails.'),
  names: flag('The service holds given and family names.'),
  orgs: flag("The service holds the enterprise extension's department."),
  suspension: flag('The service can deactivate an account.'),
  details: z
    .array(z.enum(['displayName', 'title', 'phone', 'employeeNumber', 'userName', 'manager']))
    .max(6)
    .optional()
    .describe('The further attributes that the service holds.'),
  skipMappings: z
    .array(z.string().min(1).max(512))
    .max(200)
    .optional()
    .describe('Those of users.mappings, each by its to, that the service does not hold.'),
  fillNames: flag('The service requires given, family and display names: fill those that are empty.'),
  userName: z
    .enum(['Exact', 'LowerCase', 'Rewritten'])
    .optional()
    .describe('What the service does to a userName. Rewritten: the address is read from the primary email.'),
  deletion: z
    .enum(['Deletes', 'Deactivates'])
    .optional()
    .describe('What DELETE does. Deactivates: the account stays in the list, and is not deleted again.'),
  masksAdmins: flag('The service lists administrators without the active attribute. They are never removed.'),
  groups: flag('The service holds groups.'),
  groupKeys: flag("The service holds a group's externalId. Without it, groups are matched by name and never deleted."),
  readMembers: z
    .enum(['List', 'Group', 'UserFilter'])
    .optional()
    .describe('Where members are read: in the list of groups, from each group, or from /Users filtered by group.'),
  groupRenames: flag("The service can change a group's name."),
  removeMembers: z
    .enum(['Filter', 'ValueList', 'Put'])
    .optional()
    .describe('The form of a member removal to try first: a filter in the path, a list of values, or a PUT of the group.'),
  memberChunk: count(1, 10_000, 'The most membership changes in one request.'),
});

export const scim = withRules(
  z.strictObject({
    url: httpUrlField.describe("The service's SCIM base URL, without /Users."),
    allowPlaintext: allowPlaintextField,
    ca: caField,
    token: reference.optional().describe('A bearer token.'),
    oauth: oauth.optional().describe('Get tokens with OAuth client credentials, and renew them during a run.'),
    basic: basic.optional().describe('Sign in with HTTP Basic.'),
    timeoutSeconds: timeoutField(30),
    profile: z
      .enum(['Generic', 'Keycloak', 'AWS', 'Slack', 'GitHub', 'Atlassian'])
      .default('Generic')
      .describe('What is known about the service. AWS is IAM Identity Center.'),
    overrides: overrides.prefault({}).describe("Switches to set in place of the profile's."),
  }),
  atMostOneOf('token', 'oauth', 'basic'),
);

export type ScimSpec = z.output<typeof scim>;
