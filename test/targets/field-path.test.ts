import { describe, expect, it } from 'vitest';
import { type AttributePath, overlaps, parsePath, readAt, writeAt } from '../../src/targets/field-path.js';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
const path = (text: string) => parsePath(text) as AttributePath;
const everyEntry = (text: string) => ({ ...path(text), entries: { ...path(text).entries!, all: true } });

describe('an attribute path', () => {
  it('has a schema, names and a filter', () => {
    expect(path(`${ENTERPRISE}:manager.value`)).toEqual({ schema: ENTERPRISE, names: ['manager', 'value'] });
    expect(path('customSchemas.HR.badge')).toEqual({ names: ['customSchemas', 'HR', 'badge'] });
    expect(path('ims[type EQ "a] and \\"b" and primary eq True]').entries).toEqual({
      marks: { type: 'a] and "b', primary: true },
      field: 'value',
    });
  });

  it.each([
    '',
    'a b',
    'a..b',
    'a[]',
    'a[type ne "x"].b',
    'a[x eq "1" or x eq "2"]',
    'a[x eq "1" and ]',
    'a[x eq "\\q"]',
    'a[x eq "1"].X',
    '__proto__.x',
  ])('refuses %j', (text) => expect(parsePath(text)).toBeTypeOf('string'));

  it.each([
    ['name', 'NAME.middleName', true],
    ['name.formatted', 'name.middleName', false],
    ['ims[type eq "a"].value', 'ims[type eq "b"].value', false],
    ['ims[type eq "a"].value', 'ims[primary eq true].value', true],
    ['addresses[type eq "work"].region', 'addresses[type eq "work"].locality', false],
    [`${ENTERPRISE}:title`, 'title', false],
  ])('%s and %s overlap: %s', (a, b, expected) => {
    expect([overlaps(path(a), path(b)), overlaps(path(b), path(a))]).toEqual([expected, expected]);
  });

  it('reads and writes whatever the case of the names, and changes no inner object', () => {
    const inner = { CostCenter: '1', division: 'd' };
    const user = { [ENTERPRISE.toLowerCase()]: inner };
    expect(readAt(user, path(`${ENTERPRISE}:costCenter`))).toBe('1');
    writeAt(user, path(`${ENTERPRISE}:costCenter`), 2);
    writeAt(user, path(`${ENTERPRISE}:division`), '');
    writeAt(user, path('name.middleName'), '');
    expect(user).toEqual({ [ENTERPRISE.toLowerCase()]: { CostCenter: 2 } });
    expect(inner.CostCenter).toBe('1');
  });

  it("leaves a list's other entries, and an entry's other fields", () => {
    const user = {
      addresses: [
        { type: 'home', region: 'h' },
        { type: 'Work', locality: 'l', region: 'r' },
      ],
    };
    writeAt(user, path('addresses[type eq "work"].region'), '');
    writeAt(user, path('addresses[type eq "other"].region'), 'o');
    expect(user.addresses).toEqual([
      { type: 'home', region: 'h' },
      { type: 'Work', locality: 'l' },
      { type: 'other', region: 'o' },
    ]);
    writeAt(user, path('addresses[type eq "work"].locality'), '');
    expect(user.addresses.map(({ type }) => type)).toEqual(['home', 'other']);
  });

  it('keeps one value in the first entry, or several in all of them', () => {
    const text = 'ims[type eq "x"].value';
    const user = {
      ims: [
        { type: 'x', value: 'c' },
        { type: 'x', value: 'b', display: 'B' },
      ],
    };
    writeAt(user, path(text), 'd');
    expect([readAt(user, path(text)), readAt(user, everyEntry(text))]).toEqual(['d', ['b', 'd']]);
    writeAt(user, everyEntry(text), ['a', 'b', 'e']);
    expect(readAt(user, everyEntry(text))).toEqual(['a', 'b', 'e']);
    writeAt(user, everyEntry(text), 'b');
    expect(user.ims).toEqual([{ type: 'x', value: 'b', display: 'B' }]);
    writeAt(user, path(text), '');
    expect(user).toEqual({});
  });
});
