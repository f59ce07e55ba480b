import fc from 'fast-check';
import iconv from 'iconv-lite';
import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ReadError } from '../../src/common/errors.js';
import { attributeNamed } from '../../src/model/entry/attribute-names.js';
import { MAX_LINE_BYTES } from '../../src/directory/ldif/lines.js';
import { parseLdif } from '../../src/directory/ldif/parse.js';
import { MAX_FILE_BYTES } from '../../src/directory/ldif/source.js';
import { normaliseDn } from '../../src/model/dn.js';
import { BASE_DN, people, PEOPLE_DN, person, toLdif } from '../support/ldif.js';
import { slapdForTest } from './faults.js';
import { fileSource, namesOf, PERSON, read } from './support.js';

const CLEAN = `dn: uid=zoe,${PEOPLE_DN}
objectClass: inetOrgPerson
givenName: Zoë
sn: O’Neil
mail: zoe@example.com
entryUUID: 1

dn: uid=bob,${PEOPLE_DN}
objectClass: inetOrgPerson
entryUUID: 2
mail: bob@example.com
`;

const fold = (text, width) =>
  text.replace(/^.+$/gm, (line) => line.match(new RegExp(`.{1,${width}}`, 'g')).join('\n '));
const foldBytes = (text, width) => Buffer.from(fold(Buffer.from(text).toString('latin1'), width), 'latin1');
const base64 = (text) => Buffer.from(text).toString('base64');

describe('a file as people save it reads like a clean one', () => {
  test.each([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['UTF-16LE', iconv.encode(`\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`, 'utf-16le')],
    ['UTF-16BE without a mark', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['folded lines', fold(CLEAN, 5).replaceAll('\n', '\r\n')],
    ['folds inside a character', foldBytes(CLEAN, 1)],
    [
      'base64',
      fold(
        CLEAN.replace(/: (.*)/g, (_, value) => `:: ${base64(value)}`),
        20,
      ),
    ],
    ['comments', `# top\n more\n${CLEAN.replaceAll('mail:', '# mail: x@example.com\n folded\nmail:')}# end`],
    ['a version line', `version: 1\n${CLEAN}`],
    ['names in any case', CLEAN.replace(/^\w+/gm, (name) => name.toUpperCase())],
    ["an attribute's other name", CLEAN.replace('sn:', 'surname:')],
    ['values in ranges', CLEAN.replace('sn:', 'sn;range=0-0: P\nsn;range=1-*:')],
    ['no last newline', `${CLEAN}cn: Bob`],
    [
      'stray blank lines and spaces',
      `\n \n${CLEAN.replace('\n\n', '\n  \n').replaceAll('.com\n', '.com  \n')}\n\n`,
    ],
    ['no space after the colon', CLEAN.replaceAll(': ', ':')],
    ["ldifde's changetype", CLEAN.replace(/^dn.*\n/gm, '$&changetype: add\n')],
    ['two files joined', CLEAN.replace('\n\n', '\n\n\uFEFFversion: 1\n')],
    ["ldapsearch's trailer", `${CLEAN}\n# search result\nsearch: 2\nresult: 0 Success\n\n# numEntries: 2\n`],
  ])('%s', async (_, content) => {
    const clean = await read(fileSource(CLEAN));
    expect(clean.accounts).toMatchObject([{ givenName: 'Zoë', familyName: 'O’Neil' }, { key: '2' }]);
    expect(await read(fileSource(content))).toEqual(clean);
  });

  test("each of ldapsearch's formats, paged", async () => {
    const slapd = await slapdForTest(people(5));
    for (const format of [[], ['-L'], ['-LL'], ['-LLL']]) {
      const exported = slapd.search(...format, '-b', BASE_DN, '-E', 'pr=2/noprompt', PERSON, '*', '+');
      expect(await read(fileSource(exported))).toEqual(await read(slapd.source));
      const cutOff = exported.slice(0, exported.indexOf('dn: uid=user3'));
      await expect(read(fileSource(cutOff))).rejects.toThrow(/ends before the export's last page/);
    }
  });
});

describe('a file that may be incomplete or misread is refused, with the line', () => {
  test.each([
    [
      'a size limit in the trailer',
      `${CLEAN}\nsearch: 2\nresult: 4 Size limit exceeded\n`,
      /line 14: .*stopped early/,
    ],
    ["ldapsearch's error output", `${CLEAN}\nSize limit exceeded (4)\n`, /line 13: .*stopped early/],
    ['a heading without its trailer', `# extended LDIF\n${CLEAN}`, /seems cut off/],
    ['a file reference', `${CLEAN}jpegPhoto:< file:///photo.jpg\n`, /line 12: ":<" refers to another file/],
    ['a change record', `${CLEAN}changetype: delete\n`, /line 12: this record is a change/],
    ['a range without its end', `${CLEAN}member;range=0-1: cn=a\n`, /only some of the values of member/],
    ['a range without its start', `${CLEAN}member;range=2-*: cn=a\n`, /only some of the values of member/],
    ['bad base64', `${CLEAN}cn:: Bob Lee!\n`, /line 12: .*not base64/],
    ['a line without a name', `${CLEAN}more text\n`, /line 12: expected "name: value"/],
    ['a blank line inside an entry', `${CLEAN}\ncn: Bob\n`, /line 13: expected an entry/],
    ['a malformed DN', CLEAN.replace('uid=bob', 'cn=Lee, Bob'), /line 8: the DN is malformed/],
    ['another kind of file', 'Our staff\n', /line 1: expected an entry/],
    ['CSV', 'DN,mail\n"CN=Ann",ann@example.com\n', /line 1: this looks like CSV/],
    ["PowerShell's CSV", '#TYPE ADUser\r\n"Name";"Mail"\r\n', /line 2: this looks like CSV/],
    ['gzip', gzipSync(CLEAN), /compressed with gzip/],
    ['a cut inside the last name', `${CLEAN}given`, /line 12: .*may be cut off/],
    [
      'nothing below the base DN',
      CLEAN.replaceAll('dc=com', 'dc=org'),
      /no entry at or below "dc=example,dc=com"/,
    ],
    ['a line above the limit', `${CLEAN}cn: ${'x'.repeat(MAX_LINE_BYTES)}`, /line 12: .*longer than 16 MiB/],
  ])('%s', async (_, content, message) => {
    const reading = read(fileSource(content));
    await expect(reading).rejects.toThrow(ReadError);
    await expect(reading).rejects.toThrow(message);
  });

  test('a file above the limit, without reading it', async () => {
    const source = fileSource(CLEAN);
    truncateSync(source.ldif.path, MAX_FILE_BYTES + 1);
    await expect(read(source)).rejects.toThrow(/larger than 500 MiB/);
  });
});

test('an entry that is in the file twice is passed on twice, so that both are held', async () => {
  const source = fileSource(toLdif([person('ann'), person('ann', { mail: 'al@example.com' })]));
  const { accounts } = await read(source, { users: { rules: [{ filter: PERSON }, { filter: PERSON }] } });
  expect(namesOf(accounts)).toEqual(['al', 'ann']);
});

describe('a value in doubt', () => {
  const latin1 = (text) => iconv.encode(text, 'windows-1252');
  const doubtsOf = async (content) => (await read(fileSource(content))).accounts.map(({ doubt }) => doubt);

  test('a Latin-1 byte in a UTF-8 file is named, and garbles no other value', async () => {
    const content = Buffer.concat([Buffer.from(`${CLEAN}givenName: Zoë-`), latin1('Ren\n é\n')]);
    const { accounts, problems } = await read(fileSource(content));
    expect(accounts).toMatchObject([{ givenName: 'Zoë', familyName: 'O’Neil' }, { givenName: 'Zoë-René' }]);
    const message = expect.stringMatching(/givenName .* line 12, is not UTF-8/);
    expect(problems).toEqual([{ code: 'ValueInDoubt', dn: `uid=bob,${PEOPLE_DN}`, message }]);
  });

  test('Windows-1252 that spells UTF-8 by chance is still Windows-1252', async () => {
    const { accounts, problems } = await read(
      fileSource(latin1(`${CLEAN}sn: Gruß…\ngivenName: René\u00a0»\n`)),
    );
    expect(accounts[1]).toMatchObject({ familyName: 'Gruß…', givenName: 'René\u00a0»' });
    expect(problems).toEqual([]);
  });

  test('many are named up to a limit', async () => {
    const content = Buffer.concat([Buffer.from(CLEAN), latin1('description: café\n'.repeat(30))]);
    const { problems } = await read(fileSource(content));
    expect(problems).toHaveLength(21);
    expect(problems.filter(({ message }) => message.includes('10 more values'))).toHaveLength(1);
  });

  test('a last line without its line break casts doubt only on an address or a key', async () => {
    const cut = [undefined, expect.stringMatching(/line 1[12] .*no line break/)];
    expect(await doubtsOf(CLEAN.slice(0, -2))).toEqual(cut);
    expect(await doubtsOf(`${CLEAN.replace('entryUUID: 2\n', '')}entryUUID: 2`)).toEqual(cut);
    for (const whole of [`${CLEAN}cn: Bob`, `${CLEAN}# end`, CLEAN.replaceAll('\n', '\r\n').slice(0, -1)]) {
      expect(await doubtsOf(whole)).toEqual([undefined, undefined]);
    }
  });
});

describe('the parser', () => {
  test('gives back any values, however they are folded', () => {
    const value = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.uint8Array());
    const property = fc.property(
      fc.array(fc.array(value)),
      fc.integer({ min: 1, max: 80 }),
      (entries, width) => {
        const values = entries.map((list) => list.map((item) => Buffer.from(item)));
        const written = entries.map((list, index) => ({
          dn: `cn=${index}`,
          data: list.map((item) => (typeof item === 'string' ? item : Buffer.from(item))),
        }));
        const file = parseLdif(foldBytes(toLdif(written), width));
        expect(file.dns.map((_, index) => file.entryAt(index).buffers(attributeNamed('data')))).toEqual(
          values,
        );
      },
    );
    fc.assert(property, { seed: 4, numRuns: 300 });
  });

  test('reads damaged input or names the line at fault', () => {
    const piece = fc.constantFrom(
      'dn',
      'dn: cn=a',
      ':',
      '::',
      '<',
      ' ',
      '\n',
      '\r',
      '#',
      '=',
      'a',
      ';range=0-1',
      '\0',
      'é',
    );
    const property = fc.property(fc.array(piece, { maxLength: 30 }), fc.nat(CLEAN.length), (pieces, at) => {
      let file;
      try {
        file = parseLdif(Buffer.from(CLEAN.slice(0, at) + pieces.join('') + CLEAN.slice(at)));
      } catch (error) {
        expect(error.message).toMatch(/^line \d+: /);
        expect(error.cause.name).toBe('Error');
        return;
      }
      file.dns.forEach((dn, index) => expect(normaliseDn(file.entryAt(index).dn())).toBe(dn));
    });
    fc.assert(property, { seed: 5, numRuns: 2000 });
  });
});
