// Checks the records of accounts.json. Plain code, because a schema library is too slow for 100,000 of them.
import { SHORTHANDS as DETAILS } from '../../config/mappings.js';
import type { Details } from '../../model/details.js';
import type { Account, Group, Suspension } from '../../model/account.js';
import { toAliases } from '../../model/address.js';
import { toAccount } from './store.js';

type Fields = Record<string, unknown>;

const ACCOUNT_FIELDS = new Set(
  'id key address aliases listAliases org givenName familyName suspension details'.split(' '),
);
const GROUP_FIELDS = new Set(['id', 'key', 'name', 'address', 'members']);
const DETAIL_FIELDS = new Set<string>(DETAILS);
const SUSPENSIONS: readonly Suspension[] = ['None', 'Ours', 'Foreign'];

export function parseAccount(record: unknown): Account {
  const fields = fieldsOf(record, ACCOUNT_FIELDS);
  const address = text(fields, 'address');
  const suspension = SUSPENSIONS.find((value) => value === (fields.suspension ?? 'None'));
  if (!suspension) throw new Error(`"suspension" must be one of ${SUSPENSIONS.join(', ')}`);
  return toAccount(text(fields, 'id'), {
    key: optionalText(fields, 'key'),
    address,
    aliases: toAliases(texts(fields, 'aliases'), address),
    listAliases: toAliases(texts(fields, 'listAliases'), address),
    org: optionalText(fields, 'org') ?? '',
    givenName: optionalText(fields, 'givenName') ?? '',
    familyName: optionalText(fields, 'familyName') ?? '',
    suspension,
    details: fields.details === undefined ? undefined : parseDetails(fields.details),
  });
}

export function parseGroup(record: unknown): Group {
  const fields = fieldsOf(record, GROUP_FIELDS);
  return {
    id: text(fields, 'id'),
    key: optionalText(fields, 'key'),
    name: text(fields, 'name'),
    address: optionalText(fields, 'address'),
    members: texts(fields, 'members'),
  };
}

function parseDetails(record: unknown): Details {
  const fields = fieldsOf(record, DETAIL_FIELDS);
  for (const name in fields) text(fields, name);
  return fields as Details;
}

/** An unknown field is refused, since the next write would drop it. */
export function fieldsOf(record: unknown, known: ReadonlySet<string>): Fields {
  if (typeof record !== 'object' || record === null || Array.isArray(record)) {
    throw new Error('expected a JSON object');
  }
  for (const name in record) {
    if (!known.has(name)) throw new Error(`unknown field ${JSON.stringify(name)}`);
  }
  return record as Fields;
}

function text(fields: Fields, name: string): string {
  const value = fields[name];
  if (typeof value !== 'string') throw new Error(`"${name}" must be a string`);
  return value;
}

function optionalText(fields: Fields, name: string): string | undefined {
  return fields[name] === undefined ? undefined : text(fields, name);
}

function texts(fields: Fields, name: string): string[] {
  const value = fields[name] ?? [];
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
  throw new Error(`"${name}" must be a list of strings`);
}
