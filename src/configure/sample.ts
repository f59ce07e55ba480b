// A real entry beside the values that the manifest makes of it.
import type { Spec } from '../config/schema/manifest.js';
import type { DirectoryReader } from '../directory/reader.js';
import { compileRule } from '../directory/rules.js';
import { type Section, sectionsOf } from '../inspect/directory/sections.js';
import { showValue } from '../inspect/directory/values.js';
import { attributeNamed } from '../model/entry/attribute-names.js';
import type { Entry } from '../model/entry/entry.js';
import type { Value } from '../model/expression/value.js';
import type { Sample, SampleValue } from './protocol.js';

// Named one by one: asking for every attribute could bring a password hash or a photo to the page.
const SUGGESTED = (
  'mail userPrincipalName sAMAccountName uid proxyAddresses mailLocalAddress mailAlternateAddress cn ' +
  'displayName givenName sn title department departmentNumber company l telephoneNumber mobile ' +
  'employeeNumber employeeID employeeType manager'
).split(' ');

/** Counts over all that the users' rules find. `index` chooses the entry to show. */
export async function readSample(spec: Spec, reader: DirectoryReader, index: number): Promise<Sample> {
  const [users] = await sectionsOf(spec);
  const used = new Map(users.uses.map(({ attribute }) => [attribute.id, attribute]));
  const all = [...new Map([...SUGGESTED.map(attributeNamed).map((one) => [one.id, one] as const), ...used])];
  const attributes = all.map(([, attribute]) => attribute);
  const found = attributes.map(() => 0);
  const dns = new Set<string>();
  let entry: Sample['entry'];
  let texts: string[][] = [];
  for (const { path, spec: rule } of users.rules) {
    const search = compileRule(rule, path, spec.source);
    await users.search(search, reader, [...users.attributes, ...attributes], (each) => {
      const dn = each.dn();
      if (dns.has(dn)) return;
      dns.add(dn);
      attributes.forEach((one, at) => (found[at] = (found[at] ?? 0) + Number(each.has(one))));
      if (dns.size > index + 1) return;
      entry = accountOf(each, users);
      const { key } = entry;
      const keyId = users.uses.find(({ role }) => role === 'Key')?.attribute.id;
      texts = attributes.map((one) => (one.id === keyId ? [key ?? ''] : each.texts(one).slice(0, 10)));
    });
  }
  return {
    connected: true,
    entries: dns.size,
    entry,
    attributes: attributes
      .map(({ id, name }, at) => ({
        name,
        found: found[at] ?? 0,
        values: texts[at] ?? [],
        paths: users.uses.filter(({ attribute }) => attribute.id === id).map(({ path }) => path),
      }))
      .filter((one) => one.found > 0 || one.paths.length > 0),
  };
}

/** Addresses are shown as the account gets them: without prefixes such as "smtp:", and with domains rewritten. */
function accountOf(entry: Entry, users: Section): NonNullable<Sample['entry']> {
  const { dn, address, key, values: found } = users.summarise(entry);
  const row = (value: Value): SampleValue => {
    const { result, gap, error } = showValue(value, entry);
    return { field: value.field, text: [result ?? []].flat().join(', '), note: error ?? gap };
  };
  const { addresses } = users;
  const primary = row(addresses.address);
  const aliasNotes = addresses.values.flatMap((value) =>
    value === addresses.address ? [] : (row(value).note ?? []),
  );
  const values = [
    { ...primary, text: address ?? primary.text },
    { field: 'users.attributes.aliases', text: found.Alias.join(', '), note: aliasNotes[0] },
    ...users.values.filter((value) => !addresses.values.includes(value)).map(row),
  ];
  return { dn, address, key, values };
}
