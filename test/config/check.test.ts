import fc from 'fast-check';
import { load } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { checkManifest, warningsOf } from '../../src/run/manifest.js';
import { manifestOf } from '../support/cli.js';
import { CLEAN, rawSpec } from './files.js';

const asLines = (issues) => issues.map(({ path, message }) => `${path}: ${message}`);
const issuesOf = async (parts) => asLines((await checkManifest(manifestOf(rawSpec(parts)))).issues);

const secret = { env: 'SECRET' };
const rule = { filter: 'a=b' };
const users = (fields) => ({ users: { rules: [rule], ...fields } });
const excluding = (match, value) => users({ exclusions: [{ match, value }] });
const email = (fields = {}) => ({
  from: 'a@example.com',
  to: ['b@example.com'],
  smtp: { host: 'mail.example.com' },
  ...fields,
});

test.each([
  [users({ rules: rule }), 'spec.users.rules: must be a list.'],
  [users({ rules: [] }), 'spec.users.rules: must have at least 1 item.'],
  [users({ rules: [{ ...rule, org: 2024 }] }), 'spec.users.rules[0].org: must be text. Put it in quotes.'],
  [users({ rules: [{ filter: '' }] }), 'spec.users.rules[0].filter: is empty.'],
  [users({ rules: [{ ...rule, baseDN: 'ou=a, b,dc=c' }] }), 'spec.users.rules[0].baseDN: is not a DN'],
  [users({ exclusions: [{ value: 'a' }] }), 'match: is required. Set it to one of Exact, Substring, Regex.'],
  [users({ target: {} }), 'spec.users.target: unknown field. Did you mean to put it beside "users"'],
  [{ limit: 5 }, 'spec.limit: unknown field. Did you mean to indent it under "removal"?'],
  [{ removal: { zzz: 1 } }, 'spec.removal.zzz: unknown field. Remove it, or use one of action, graceDays'],
  [{ removal: { limit: '101%' } }, 'spec.removal.limit: use a count such as 20'],
  [{ source: { ldap: { urls: ['ldaps://example.com'] } } }, 'spec.users.rules[0].filter: has no base DN'],
  [users({ rules: [{ filter: 'cn~=ann' }] }), 'approximately'],
  [{ suspend: 'yes' }, 'spec.suspend: must be true or false'],
  [excluding('Regex', '*@example.com'), 'write .* in place of *'],
  [excluding('Regex', '(?!a)b'), 'spec.users.exclusions[0].value: is not an RE2 pattern'],
  [excluding('Regex', '('.repeat(4097)), 'must have at most 4,096 characters'],
  [{ groups: { rules: [{ filter: '(a=b' }] } }, 'spec.groups.rules[0].filter: is not an LDAP filter'],
  [
    { mailingLists: { rules: [{ ...rule, owner: 'lists' }] } },
    'spec.mailingLists.rules[0].owner: is not an address',
  ],
  [{ target: { scim: { url: 'https://example.com:99999' } } }, 'spec.target.scim.url: is not a URL'],
  [
    { notifications: { email: email({ to: ['a@example.com, b@example.com'] }) } },
    'email.to[0]: is not an address',
  ],
  [{ notifications: { webhook: { url: 'https://example.com/hook' } } }, 'webhook.url: must be a reference'],
  [{ notifications: { welcome: { subject: 'a', body: 'b' } } }, 'so set email too'],
  [
    { notifications: { email: email(), welcome: { subject: '{name}', body: 'b' } } },
    'unknown placeholder {name}',
  ],
])('one mistake gets one issue, with its fix (%#)', async (parts, message) => {
  expect(await issuesOf(parts)).toEqual([expect.stringContaining(message)]);
});

test('any value in any place gets issues or a manifest, never a crash', async () => {
  const pathsIn = (value) =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, item]) => [
          [key],
          ...pathsIn(item).map((rest) => [key, ...rest]),
        ])
      : [];
  const property = fc.asyncProperty(
    fc.constantFrom(...pathsIn(load(CLEAN))),
    fc.jsonValue(),
    async (path, value) => {
      const raw = load(CLEAN);
      path.slice(0, -1).reduce((parent, key) => parent[key], raw)[path.at(-1)] = value;
      const { manifest, issues } = await checkManifest(raw);
      expect(manifest === undefined).toBe(issues.length > 0);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

describe('schedules and time zones are those that Kubernetes takes', () => {
  test.each([
    '*/15 * * * *',
    '@daily',
    '5,35 8-18/2 1 JAN-jul mon-wed',
    '0 0 ? * 0',
    '0 0 31 2 *',
    '0 0 1,1 * *',
  ])('%s passes', async (schedule) => {
    expect(await issuesOf({ schedule })).toEqual([]);
  });

  test.each([
    '60 * * * *',
    '0 24 * * *',
    '*/0 * * * *',
    '* * * *',
    '0 0 * * * *',
    '0 0 L * *',
    '0 0 * * 7',
    '0 0 32 * *',
    '1,,2 * * * *',
    'TZ=UTC 0 * * * *',
    '@reboot',
  ])('%s is refused', async (schedule) => {
    expect(await issuesOf({ schedule })).toEqual([expect.stringMatching(/^spec.schedule: /)]);
  });

  test.each(['UTC', 'Europe/Berlin', 'Asia/Kolkata', 'America/Port-au-Prince', 'Etc/GMT+1'])(
    '%s passes',
    async (timeZone) => {
      expect(await issuesOf({ timeZone })).toEqual([]);
    },
  );

  test.each(['Mars/Olympus', 'europe/berlin', 'asia/kolkata', '+01:00', 'Local'])(
    '%s is refused',
    async (timeZone) => {
      expect(await issuesOf({ timeZone })).toEqual([expect.stringMatching(/^spec.timeZone: .*IANA/)]);
    },
  );
});

describe.each([
  [
    'spec.source.ldap.urls[1]',
    (host, more) => ({
      source: {
        baseDN: 'dc=a',
        ldap: {
          urls: ['ldaps://dc.example.com', `ldap://${host}`],
          bindDN: 'cn=a',
          password: secret,
          ...more,
        },
      },
    }),
  ],
  [
    'spec.target.scim.url',
    (host, more) => ({ target: { scim: { url: `http://${host}/v2`, token: secret, ...more } } }),
  ],
  [
    'spec.target.scim.oauth.tokenURL',
    (host, more) => ({
      target: {
        scim: {
          url: 'https://example.com',
          oauth: { tokenURL: `http://${host}`, clientId: 'a', clientSecret: secret },
          ...more,
        },
      },
    }),
  ],
  [
    'spec.proxy.url',
    (host, more) => ({ proxy: { url: `http://${host}`, username: 'a', password: secret, ...more } }),
  ],
  [
    'spec.notifications.email.smtp.host',
    (host, more) => ({
      notifications: {
        email: email({ smtp: { host, tls: 'None', username: 'a', password: secret, ...more } }),
      },
    }),
  ],
])('credentials without encryption at %s', (path, partsFor) => {
  test.each(['example.com', 'localhost.example.com', '127.0.0.1.example.com'])(
    'are refused for %s',
    async (host) => {
      expect(await issuesOf(partsFor(host))).toEqual([
        expect.stringContaining(`${path}: would carry credentials unencrypted`),
      ]);
    },
  );

  test('pass on loopback, or with allowPlaintext', async () => {
    expect(await issuesOf(partsFor('127.0.0.1'))).toEqual([]);
    expect(await issuesOf(partsFor('example.com', { allowPlaintext: true }))).toEqual([]);
  });
});

test('ldap:// passes with StartTLS, and for an anonymous bind', async () => {
  for (const more of [{}, { startTLS: true, bindDN: 'cn=a', password: secret }]) {
    expect(
      await issuesOf({ source: { baseDN: 'dc=a', ldap: { urls: ['ldap://example.com'], ...more } } }),
    ).toEqual([]);
  }
});

describe('warnings', () => {
  const warningsFor = async (parts) =>
    asLines(await warningsOf((await checkManifest(manifestOf(rawSpec(parts)))).manifest));

  test.each([
    [excluding('Regex', 'test\\d+@example.com'), 'unescaped dot'],
    [excluding('Regex', 'a\\\\.b@c'), 'unescaped dot'],
    [excluding('Regex', '^test'), 'must match the whole value'],
    [excluding('Substring', 'test*'), 'stand for themselves'],
    [excluding('Exact', '@example.com'), 'Exact compares the whole value'],
    [{ removal: { limit: '100%' } }, 'spec.removal.limit: a limit of 100%'],
    [{ removal: { memberLimit: '100%' } }, 'spec.removal.memberLimit: a limit of 100%'],
    [
      users({
        rules: [
          { ...rule, org: 'A' },
          { ...rule, org: 'B' },
        ],
      }),
      'spec.users.rules[1]: takes nobody',
    ],
    [
      {
        target: { scim: { url: 'https://example.com', token: { configMapKeyRef: { name: 'a', key: 'b' } } } },
      },
      'secret in a ConfigMap',
    ],
  ])('a likely mistake is pointed out (%#)', async (parts, message) => {
    expect(await warningsFor(parts)).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    {},
    excluding('Regex', '.*@example\\.com'),
    excluding('Regex', 'a[.]b.+|\\Qa.b@c\\E|.{3}'),
    excluding('Exact', 'a@example.com'),
    users({
      rules: [
        { ...rule, orgAttribute: 'ou' },
        { ...rule, org: 'Rest' },
      ],
    }),
    { groups: { exclusions: [{ match: 'Exact', value: 'staff' }] } },
  ])('what is surely meant is not (%#)', async (parts) => {
    expect(await warningsFor(parts)).toEqual([]);
  });
});
