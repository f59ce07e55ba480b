// The names that the API knows, taken from the types of Google's official client, so that the fake cannot
// accept a field or parameter that only we believe in.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const types = readFileSync(
  createRequire(import.meta.url).resolve('@googleapis/admin/build/directory_v1.d.ts'),
  'utf8',
);

const interfaces = new Map(
  types
    .replace(/\/\*\*[^]*?\*\//g, '')
    .split('export interface ')
    .map((block) => {
      const fields = block.split(/\n {4}}/)[0].matchAll(/^ {8}'?([\w$.]+)'?\??: (?:Schema\$(\w+))?/gm);
      return [block.split(' ')[0], new Map([...fields].map(([, name, type]) => [name, type]))];
    }),
);

// The client types these lists as `any`.
const LIST_TYPES = {
  addresses: 'UserAddress',
  emails: 'UserEmail',
  externalIds: 'UserExternalId',
  gender: 'UserGender',
  ims: 'UserIm',
  keywords: 'UserKeyword',
  languages: 'UserLanguage',
  locations: 'UserLocation',
  notes: 'UserAbout',
  organizations: 'UserOrganization',
  phones: 'UserPhone',
  posixAccounts: 'UserPosixAccount',
  relations: 'UserRelation',
  sshPublicKeys: 'UserSshPublicKey',
  websites: 'UserWebsite',
};

export const fieldsOfType = (type) => [...interfaces.get(`Schema$${type}`).keys()];

export class Refusal extends Error {
  constructor(status, reason, message) {
    super(message);
    this.answer = {
      status,
      body: { error: { code: status, message, errors: [{ domain: 'global', reason, message }] } },
    };
  }
}

export function check(condition, status, reason, message) {
  if (!condition) throw new Refusal(status, reason, message);
}

export const valid = (condition, what) => check(condition, 400, 'invalid', `Invalid Input: ${what}`);

function typeOfField(type, name) {
  const fields = interfaces.get(`Schema$${type}`);
  valid(fields.has(name), `${type} has no field ${name}`);
  return fields.get(name) ?? LIST_TYPES[name];
}

export function checkBody(type, body) {
  for (const [name, value] of Object.entries(body)) {
    const inner = typeOfField(type, name);
    if (inner) for (const item of [value ?? []].flat()) checkBody(inner, item);
  }
}

/** `method` is as in the client, such as Users$List. */
export function checkQuery(method, query) {
  const known = interfaces.get(`Params$Resource$${method}`);
  for (const name of query.keys()) valid(name === 'fields' || known.has(name), `parameter ${name}`);
}

/** Applies a `fields` mask such as "kind,users(id,name)". */
export function applyMask(type, body, mask) {
  const selected = [...mask.matchAll(/(\w+)(?:\(([^)]*)\))?/g)].map(([, name, innerMask]) => {
    const inner = typeOfField(type, name);
    if (innerMask === undefined) return [name, body[name]];
    applyMask(inner, {}, innerMask);
    return [name, body[name]?.map((item) => applyMask(inner, item, innerMask))];
  });
  return Object.fromEntries(selected);
}
