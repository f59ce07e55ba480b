// What the schema cannot say about a manifest's texts: filters, DNs, patterns, addresses and the like.
import { messageOf } from '../common/errors.js';
import type { FieldPath } from '../config/issue.js';
import { siblingOf } from '../config/raw.js';
import { checkSchedule, checkTimeZone } from '../config/schedule.js';
import { WELCOME_PLACEHOLDERS } from '../config/schema/notifications.js';
import { parseFilter } from '../directory/filter/parse.js';
import { parseAddress } from '../model/address.js';
import { parseDn } from '../model/dn.js';
import { compilePattern } from '../model/exclusion.js';

interface TextCheck {
  /** Patterns below `spec`, as `textsAt` takes them. */
  readonly fields: readonly string[];
  /** Throws an Error that says what is wrong, and the fix. */
  readonly check: (text: string, path: FieldPath, raw: unknown) => unknown;
}

const SELECTIONS = ['users', 'mailingLists', 'groups'];

export const PATTERN_FIELDS = [...SELECTIONS, 'target'].map((part) => `${part}.exclusions.*.value`);

export const TEXT_CHECKS: readonly TextCheck[] = [
  { fields: ['schedule'], check: checkSchedule },
  { fields: ['timeZone'], check: checkTimeZone },
  { fields: SELECTIONS.map((part) => `${part}.rules.*.filter`), check: checkFilter },
  { fields: ['source.baseDN', ...SELECTIONS.map((part) => `${part}.rules.*.baseDN`)], check: checkDn },
  { fields: PATTERN_FIELDS, check: checkPattern },
  { fields: ['mailingLists.rules.*.owner', 'target.google.adminEmail'], check: checkAddress },
  {
    fields: ['notifications.email.from', 'notifications.email.to.*', 'notifications.welcome.from'],
    check: checkMailbox,
  },
  { fields: ['notifications.welcome.subject', 'notifications.welcome.body'], check: checkPlaceholders },
  {
    fields: ['source.ldap.urls.*', 'target.scim.url', 'target.scim.oauth.tokenURL', 'proxy.url'],
    check: checkUrl,
  },
];

function checkFilter(text: string): void {
  try {
    parseFilter(text);
  } catch (error) {
    throw new Error(`is not an LDAP filter: ${messageOf(error)}.`, { cause: error });
  }
}

function checkDn(text: string): void {
  try {
    parseDn(text);
  } catch (error) {
    throw new Error(`is not a DN: ${messageOf(error)}.`, { cause: error });
  }
}

function checkPattern(pattern: string, path: FieldPath, raw: unknown): void {
  if (siblingOf(raw, path, 'match') !== 'Regex') return;
  try {
    compilePattern(pattern, false);
  } catch (error) {
    const cause = messageOf(error).replace('error parsing regexp: ', '');
    const fix = pattern.startsWith('*')
      ? 'For any text, write .* in place of *.'
      : 'Put \\ before a symbol that stands for itself. RE2 has no lookaround and no backreferences.';
    throw new Error(`is not an RE2 pattern: ${cause}. ${fix}`, { cause: error });
  }
}

function checkAddress(text: string): void {
  if (parseAddress(text) === undefined)
    throw new Error('is not an address. Give one, such as it@example.com.');
}

function checkMailbox(text: string): void {
  checkAddress(/^[^<>\r\n]*<([^<>]+)>$/.exec(text)?.[1] ?? text);
}

function checkPlaceholders(template: string): void {
  const known = WELCOME_PLACEHOLDERS.map((name) => `{${name}}`);
  const unknown = template.match(/\{\w+\}/g)?.find((placeholder) => !known.includes(placeholder));
  if (unknown !== undefined)
    throw new Error(`has the unknown placeholder ${unknown}. Use ${known.join(', ')}.`);
}

function checkUrl(url: string): void {
  if (!URL.canParse(url))
    throw new Error('is not a URL. Check the host, and that the port is at most 65535.');
}
