import * as z from 'zod';
import { SERVER_TYPES } from '../../model/server-type.js';
import { allowPlaintextField, caField, dnField, timeoutField } from './fields.js';
import { keyReference, reference } from './reference.js';
import { bothOrNeither, exactlyOneOf, withRules } from './rules.js';

const ldapUrl = z
  .string()
  .max(512)
  .regex(/^ldaps?:\/\/[^\s/@?#]+\/?$/, 'use ldap://host[:port] or ldaps://host[:port]');

const ldap = withRules(
  z.strictObject({
    urls: z.array(ldapUrl).min(1).max(16).describe('The servers, tried in order.'),
    startTLS: z.boolean().default(false).describe('Upgrade ldap:// connections to TLS before the bind.'),
    allowPlaintext: allowPlaintextField,
    ca: caField,
    bindDN: dnField
      .min(1)
      .optional()
      .describe('Who to bind as: a DN or, on Active Directory, user@domain or DOMAIN\\user. Absent: anonymous.'),
    password: reference.optional().describe('The password of bindDN.'),
    pageSize: z.int().min(1).max(100_000).default(1000).describe('Entries to ask for in each page.'),
    timeoutSeconds: timeoutField(120),
    ignoreReferences: z
      .boolean()
      .default(false)
      .describe(
        "Go on when a part of the searched tree is on another server. References to Active Directory's other partitions never need it.",
      ),
  }),
  bothOrNeither('bindDN', 'password'),
);

const ldif = withRules(
  z.strictObject({
    path: z.string().min(1).max(4096).optional().describe('The LDIF file. Command line only.'),
    configMapKeyRef: keyReference('ConfigMap').optional(),
    secretKeyRef: keyReference('Secret').optional(),
  }),
  exactlyOneOf('path', 'configMapKeyRef', 'secretKeyRef'),
);

export const source = withRules(
  z.strictObject({
    serverType: z
      .enum(SERVER_TYPES)
      .default('Other')
      .describe('Chooses the default attributes, and how a disabled entry is recognised.'),
    baseDN: dnField.optional().describe('Where searches start, for each rule without a baseDN of its own.'),
    ldap: ldap.optional().describe('Read from an LDAP server.'),
    ldif: ldif.optional().describe('Read from an LDIF file.'),
  }),
  exactlyOneOf('ldap', 'ldif'),
).describe('The directory. It is never written to.');

export type SourceSpec = z.output<typeof source>;
