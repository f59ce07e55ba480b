import { dump } from 'js-yaml';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createReferenceReader } from '../../src/config/references.js';
import { checkManifest, loadManifest, warningsOf } from '../../src/run/manifest.js';
import { runCli } from '../support/cli.js';
import { CLEAN, rawSpec, save } from './files.js';

const HEAD = `apiVersion: dirsync.dev/v1alpha1
kind: DirectorySync
metadata: {name: staff}
spec:
  source: {baseDN: 'dc=example,dc=com', ldif: {path: people.ldif}}
  target: {files: {path: out}}
  users:
`;
const rule = (text) => `${HEAD}    rules:\n      - ${text}\n`;
const users = (text) => `${HEAD}    ${text}\n    rules: [{filter: (uid=*)}]\n`;
const from = (text) => users(`mappings:\n      - to: room\n        from: ${text}`);

const read = async (text) => (await loadManifest(save(text))).manifest.spec.users;
const check = (parts) =>
  checkManifest({
    apiVersion: 'dirsync.dev/v1alpha1',
    kind: 'DirectorySync',
    metadata: { name: 'staff' },
    spec: rawSpec(parts),
  });

describe('what YAML would swallow is refused with the fix', () => {
  test.each([
    '&(uid=a) (sn=*)',
    '&(uid=a)(sn=*)',
    '& (uid=a) (sn=*)',
    '&(cn=Ann Lee) (sn=*)',
    '&(uid=a)\n          (sn=*)',
    '! (uid=a)',
    '!(uid=a)',
    '! uid=a',
    '!\n          (uid=a)',
    '&others ! (uid=a)',
    '|(uid=a)(uid=b)',
    '| (uid=a) (uid=b)',
  ])('the operator of %j', async (filter) => {
    const message = /:(8|9)(:\d+)?: YAML takes the &, ! or \| .*'single quotes'/;
    await expect(read(rule(`filter: ${filter}`))).rejects.toThrow(message);
    await expect(read(users(`disabledFilter: ${filter}`))).rejects.toThrow(message);
  });

  test.each([
    [from('{title}'), 'braces of this template'],
    [from('{uid}@example.com'), 'braces of this template'],
    [from('{givenName} {sn}'), 'braces of this template'],
    [users('attributes: {aliases: [{uid}@example.com]}'), 'braces of this template'],
    [users('attributes: {aliases: [x{uid}@example.com]}'), 'braces of this template'],
    [from('Room #{roomNumber}'), 'at " #"'],
    [from('= entry.l + " #" + entry.roomNumber'), 'at " #"'],
    [rule('filter: (cn=Team #1)'), 'at " #"'],
    [rule('filter: cn=Team #1'), 'at " #"'],
    [rule('filter: (uid=*)\n        baseDN: ou=Team #1,dc=com'), 'at " #"'],
    [from('= entry.l == "" ? "a" : "b"'), 'such as ": "'],
    [users('attributes:\n      aliases:\n        - = true ? entry.a : entry.b'), 'at ": "'],
    [users('mappings: [{to: room, from: = entry.l.replace(entry.a, entry.b)}]'), 'a comma'],
    [users('mappings: [{to: room, from: = entry.l + ", " + entry.st}]'), 'a comma'],
    [users('attributes: {aliases: [= entry.mail.replace("a", "b")]}'), 'a comma'],
    [rule('{filter: (manager=cn=a,dc=com)}'), 'a comma'],
    [rule('{filter: (uid=*), memberOf: cn=a,dc=com}'), 'a comma'],
    [rule('{filter: (uid=*), org: Sales, North Europe}'), 'a comma'],
    [users('exclusions: [{match: Exact, value: “bob@example.com”}]'), 'typographic quotes'],
  ])('case %#', async (text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });

  test('real anchors, tags, comments and quoted values are read', async () => {
    const { rules, mappings } = await read(`${HEAD}    rules:
      - filter: &people (uid=*) # everyone (nearly)
      - {filter: *people, baseDN: dc=com, scope: OneLevel}
      - filter: !!str uid=a #1 is the boss
      - filter: '! (uid=a)'
      - filter: |
          &(cn=O'Brien #1) (sn=*)
    mappings:
      - {to: a, from: = entry.l.take(1), write: OnCreate}
      - {to: b, from: '{title}'}
      - to: c
        from: = entry.l + "x" # not "y", or {l}
      - to: d
        from: title # or {description}
`);
    expect(rules.map(({ filter }) => filter.trim())).toEqual([
      ...['(uid=*)', '(uid=*)', 'uid=a', '! (uid=a)'],
      "&(cn=O'Brien #1) (sn=*)",
    ]);
    expect(mappings.map((mapping) => mapping.from)).toEqual([
      '= entry.l.take(1)',
      '{title}',
      '= entry.l + "x"',
      'title',
    ]);
  });
});

describe('a pasted manifest', () => {
  test.each([`\`\`\`yaml\n${CLEAN}\`\`\`\n`, `${CLEAN}\`\`\`\n`, `Here it is:\n\n\`\`\`\n${CLEAN}\`\`\``])(
    'with a Markdown fence (%#)',
    async (text) => {
      await expect(read(text)).rejects.toThrow(/:\d+: is a Markdown code fence/);
    },
  );

  test.each([
    CLEAN.replace('  name: staff', '\u00a0\u00a0name: staff'),
    CLEAN.replace('name: staff', 'name:\u00a0staff'),
    CLEAN.replace('kind: DirectorySync', 'kind: DirectorySync\u00a0'),
    CLEAN.replace('- org', '-\u00a0org'),
    CLEAN.replaceAll(' ', '\u00a0'),
  ])('with a no-break space (%#)', async (text) => {
    await expect(read(text)).rejects.toThrow('a no-break space (U+00A0)');
  });

  test('a no-break space inside a value is part of it', async () => {
    expect((await read(CLEAN.replace('’s €', '\u00a0Nord'))).rules[0].org).toBe('Zürich\u00a0Nord');
  });
});

test("an unknown field in a rule is given the rule's fields, or its own place", async () => {
  await expect(read(rule('{filter: (uid=*), zzz: 1}'))).rejects.toThrow(/use one of .*filter/);
  await expect(read(rule('{filter: (uid=*), exclusions: []}'))).rejects.toThrow('beside "rules"');
});

test.each(['5 %', '5\u00a0%', '2.5 %'])('a limit may be %j', async (limit) => {
  expect((await check({ removal: { limit } })).manifest.spec.removal.limit).toBe(limit);
});

test('100 % is warned of', async () => {
  const { manifest } = await check({ removal: { limit: '100 %' } });
  expect(await warningsOf(manifest)).toMatchObject([{ path: 'spec.removal.limit' }]);
});

describe('the cost of Regex exclusions', () => {
  const excluding = (count, valueOf) => ({
    users: {
      rules: [{ filter: '(uid=*)' }],
      exclusions: Array.from({ length: count }, (_, index) => ({ match: 'Regex', value: valueOf(index) })),
    },
  });

  test('is refused before any is compiled', async () => {
    // Compiling would find the unclosed bracket too.
    const { issues } = await check(excluding(300, () => `${'(a{1000}b)'.repeat(300)}[`));
    expect(issues).toMatchObject([
      { path: 'spec.users.exclusions[1].value', message: expect.stringContaining('500,000 characters') },
    ]);
  });

  test.each(['[\\x{100}-\\x{1e900}]', '[Ā-𞤀]', `[${'\\pL'.repeat(20)}]`])(
    'counts %s by its width',
    async (wide) => {
      const { issues } = await check(excluding(300, (index) => `${wide}${index}`));
      expect(issues).toMatchObject([{ message: expect.stringContaining('500,000 characters') }]);
    },
  );

  test('leaves room for thousands of ordinary ones', async () => {
    const { issues } = await check(excluding(3000, (index) => `svc${index}-[a-z]{2,8}@example\\.com`));
    expect(issues).toEqual([]);
  });
});

test('~/ in a reference is the home folder', () => {
  expect(createReferenceReader({ folder: '/etc' }).path({ file: '~/a' }, 'x')).toBe(join(homedir(), 'a'));
});

describe('the command line', () => {
  test.each([
    [['-c', 'a.yaml', '--config', 'b.yaml'], 'as a.yaml and b.yaml. Run the command once for each manifest.'],
    [['-c', 'a.yaml', '--format', 'json', '--format=text'], 'as json and text. Give it once.'],
  ])('refuses %j', async (args, message) => {
    expect(await runCli(['sync', ...args])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  test('takes the same value twice, and ~/', async () => {
    const home = dirname(save(dump((await check({})).manifest)));
    save('dn: uid=a,dc=example,dc=com\nobjectClass: person\nmail: a@example.com\n', 'people.ldif', home);
    const args = ['sync', '--config=~/sync.yaml', '-l', 'warn', '-l', 'WARN'];
    expect(await runCli(args, { env: { HOME: home } })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('a@example.com'),
    });
  });
});
