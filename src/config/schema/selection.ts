import * as z from 'zod';
import { addressField, attributeField, dnField, exclusionFields, orgField } from './fields.js';
import { mapping } from './mappings.js';
import { withRules } from './rules.js';

const MAX_RULES = 1000;
const MAX_EXCLUSIONS = 5000;

const searchFields = {
  baseDN: dnField.optional().describe('Where this search starts. Default: source.baseDN.'),
  scope: z.enum(['Subtree', 'OneLevel', 'Object']).default('Subtree').describe('How far below baseDN to look.'),
  filter: z
    .string()
    .min(1)
    .max(65_536)
    .describe('An RFC 4515 filter. The outer parentheses are optional, and it may span lines.'),
  minEntries: z.int().min(0).optional().describe('The read fails if the search finds fewer entries than this.'),
};

const userRule = withRules(
  z.strictObject({
    org: orgField.optional().describe('Put these users in this org, a path with / between levels.'),
    orgAttribute: attributeField
      .optional()
      .describe('Take the org from this attribute. The rule does not match an entry where it is blank.'),
    orgFromDN: z.boolean().optional().describe("Take the org from the entry's containers below baseDN."),
    ...searchFields,
  }),
  {
    holds: (rule) => [rule.org, rule.orgAttribute, rule.orgFromDN].filter(Boolean).length <= 1,
    cel: '(has(self.org) ? 1 : 0) + (has(self.orgAttribute) ? 1 : 0) + (has(self.orgFromDN) && self.orgFromDN ? 1 : 0) <= 1',
    message: 'set at most one of org, orgAttribute, orgFromDN',
  },
);

const shorthand = (what: string): z.ZodOptional<z.ZodString> =>
  z
    .string()
    .min(1)
    .max(1024)
    .regex(
      /^([A-Za-z][-\w;]*|([^{}]*\{[A-Za-z][-\w;]*\})+[^{}]*)$/,
      'use an attribute name, or a template such as "{givenName} {sn}"',
    )
    .optional()
    .describe(`${what}: an attribute, or a template such as "{givenName} {sn}". Absent: not managed.`);

const attributes = z.strictObject({
  address: attributeField.optional().describe('The primary address. Default: mail.'),
  aliases: z
    .array(attributeField)
    .max(32)
    .optional()
    .describe('Further addresses. Default: proxyAddresses (ActiveDirectory), mailLocalAddress (OpenLDAP), else none.'),
  key: attributeField
    .optional()
    .describe('The stable key. Default: objectGUID (ActiveDirectory), dominoUNID (Domino), else entryUUID.'),
  givenName: attributeField.optional().describe('The given name. Default: givenName.'),
  familyName: attributeField.optional().describe('The family name. Default: sn.'),
  dominoAliases: z
    .array(attributeField)
    .max(32)
    .optional()
    .describe("Bare names that become aliases in the primary address's domain. Default: uid (Domino), else none."),
  dominoSpace: z.string().max(1).default('.').describe('What a space in a Domino alias becomes.'),
  displayName: shorthand('The display name'),
  title: shorthand('The job title'),
  phone: shorthand('The work phone number'),
  employeeNumber: shorthand('The employee number'),
  userName: shorthand('The sign-in name, where it is not the address'),
  manager: attributeField.optional().describe("The attribute that holds the manager's DN. Absent: not managed."),
});

export const users = z
  .strictObject({
    attributes: attributes.prefault({}).describe('Which directory attributes hold what.'),
    mappings: z.array(mapping).max(100).default([]).describe('Any other field of the target.'),
    rules: z.array(userRule).min(1).max(MAX_RULES).describe('Searches for users. The first that matches an entry wins.'),
    exclusions: z
      .array(
        z.strictObject({
          field: z
            .enum(['Address', 'Alias'])
            .default('Address')
            .describe('Address leaves out the user; Alias leaves out only that alias.'),
          ...exclusionFields,
        }),
      )
      .max(MAX_EXCLUSIONS)
      .default([])
      .describe('Users and aliases that are not wanted: not added, and removed if present.'),
    onKeyChange: z
      .enum(['Hold', 'Relink', 'Replace'])
      .default('Hold')
      .describe(
        'When an address comes back with another key: Hold touches nothing, Relink stores the new key, Replace removes the account and creates one.',
      ),
    onDisabled: z
      .enum(['Suspend', 'Ignore', 'Remove'])
      .default('Suspend')
      .describe('For a disabled or expired entry: suspend its account, treat it as enabled, or treat it as gone.'),
    adopt: z
      .enum(['Ordinary', 'All'])
      .default('Ordinary')
      .describe("Which accounts without a key are adopted by address. All includes suspended and administrators' accounts."),
    restore: z
      .enum(['Always', 'Never'])
      .default('Always')
      .describe("Whether to lift the suspension of an enabled user. Where the target marks dirsync's own suspensions, only those are lifted."),
  })
  .describe('Which entries are users.');

const listRule = z.strictObject({
  owner: addressField.describe("The user who gets the lists' addresses as aliases. Created if absent, and never deleted."),
  ownerOrg: orgField.optional().describe('The org for the owner, if it has to be created.'),
  ...searchFields,
});

export const mailingLists = z
  .strictObject({
    rules: z.array(listRule).max(MAX_RULES).default([]).describe('Searches for lists. The first that matches an entry wins.'),
    exclusions: z
      .array(z.strictObject(exclusionFields))
      .max(MAX_EXCLUSIONS)
      .default([])
      .describe('List addresses to leave out.'),
  })
  .describe("Mailing lists, whose addresses become aliases of an owner's account.");

export const groups = z
  .strictObject({
    attributes: z
      .strictObject({
        name: attributeField.default('cn').describe("The group's name."),
        address: attributeField.default('mail').describe("The group's address."),
        aliases: z.array(attributeField).max(32).optional().describe("The group's further addresses. Absent: not managed, except on files."),
        description: attributeField.optional().describe("The group's description. Absent: not managed."),
        owners: attributeField.optional().describe("The attribute that holds its owners' DNs. Absent: not managed."),
      })
      .prefault({})
      .describe('Which directory attributes hold what. The key is the same attribute as for users.'),
    contacts: z.enum(['Include', 'Skip']).optional().describe('Whether members who are contacts get the mail. Default: Include on files, else Skip.'),
    rules: z.array(z.strictObject(searchFields)).max(MAX_RULES).default([]).describe('Searches for groups.'),
    exclusions: z
      .array(
        z.strictObject({
          field: z
            .enum(['Name', 'Address', 'Member'])
            .default('Name')
            .describe('Name and Address leave out the group; Member leaves a user, by address, out of every group.'),
          ...exclusionFields,
        }),
      )
      .max(MAX_EXCLUSIONS)
      .default([])
      .describe('Groups and members that are not wanted: not added, and removed if present.'),
  })
  .describe('Real groups, with members. Without rules, groups are not managed.');
