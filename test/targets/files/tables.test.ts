import { expect, test, vi } from 'vitest';
import { testContext } from '../../support/context.js';
import { person, team } from '../contract.js';
import { filesService } from './support.js';

const membersOf = (ids) => ids.map((id) => ({ id }));

/** What each table says about an address at example.com. */
const answers = (service, name) =>
  ['relay_recipients', 'virtual_aliases'].map((table) => service.lookUp(table, `${name}@example.com`));

test('Postfix finds a user, rewrites an alias and expands a group', async () => {
  const service = filesService();
  const ids = await service.create(person('bob'), person('ada', { aliases: ["o'hara@example.com"] }));
  await service.createGroup(team('sales'), membersOf(ids));
  expect(answers(service, 'ADA')).toEqual(['OK', undefined]);
  expect(answers(service, "o'hara")).toEqual(['OK', 'ada@example.com']);
  expect(answers(service, 'sales')).toEqual(['OK', 'ada@example.com, bob@example.com']);
  expect(answers(service, 'nobody')).toEqual([undefined, undefined]);
});

test("a mailing list is valid, is never rewritten, and outlives its owner's suspension", async () => {
  const service = filesService();
  const aliases = ['announce@example.com', 'own@example.com'];
  const [id] = await service.create(person('lists', { aliases, listAliases: ['announce@example.com'] }));
  expect(answers(service, 'announce')).toEqual(['OK', undefined]);
  expect(answers(service, 'own')).toEqual(['OK', 'lists@example.com']);
  await service.update(id, { suspension: 'Ours' });
  expect(answers(service, 'announce')).toEqual(['OK', undefined]);
});

test('a suspended account gets no mail, directly, by alias or through a group', async () => {
  const service = filesService();
  const ids = await service.create(
    person('ada'),
    person('bob', { aliases: ['rob@example.com'], suspension: 'Ours' }),
  );
  await service.createGroup(team('sales'), membersOf(ids));
  expect([...answers(service, 'bob'), ...answers(service, 'rob')]).toEqual(Array(4).fill(undefined));
  expect(answers(service, 'sales')).toEqual(['OK', 'ada@example.com']);

  await service.update(ids[1], { suspension: 'None' });
  expect(answers(service, 'sales')).toEqual(['OK', 'ada@example.com, bob@example.com']);
});

test('a group with nobody to deliver to is no valid recipient', async () => {
  const service = filesService();
  await service.createGroup(team('empty'));
  await service.createGroup(
    team('away'),
    membersOf(await service.create(person('bob', { suspension: 'Ours' }))),
  );
  expect([...answers(service, 'empty'), ...answers(service, 'away')]).toEqual(Array(4).fill(undefined));
});

test("a group of 50,000 is written whole, with a warning about Postfix's expansion limit", async () => {
  const { log } = testContext();
  const warn = vi.spyOn(log, 'warn');
  const service = filesService({ context: { log } });
  await service.run(async (target) => {
    const group = await target.createGroup(team('all'));
    for (let index = 0; index < 50_000; index++) {
      await target.changeMembers(group, [{ id: await target.createAccount(person(`user${index}`)) }], []);
    }
  });
  expect(service.lookUp('virtual_aliases', 'all@example.com').split(', ')).toHaveLength(50_000);
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/50,000 addresses.*virtual_alias_expansion_limit/)],
  ]);
});

test.each([
  '#ada@example.com',
  '@example.com',
  ' ada@example.com',
  'ada@example.com OK\n@example.com',
  'ada@example.com,bob@example.com',
  '|ada@example.com',
  '/ada@example.com',
  '-ada@example.com',
  'ada%partner.example@example.com',
  'partner.example!ada@example.com',
  'straße@example.com',
])('%j, which a table would misread, is refused as an address, an alias and a group', async (address) => {
  const service = filesService();
  expect((await service.read()).refuseAddress(address)).toEqual(expect.any(String));
  await expect(service.create(person('ada', { address }))).rejects.toThrow('is refused');
  await expect(service.create(person('ada', { aliases: [address] }))).rejects.toThrow('is refused');
  await expect(service.createGroup(team('sales', { address }))).rejects.toThrow('is refused');
});

test('unusual addresses that Postfix reads correctly are kept', async () => {
  const service = filesService();
  const aliases = ['a#b@example.com', 'a+b@xn--bcher-kva.example', 'r&d=x@example.com', 'zoë@example.com'];
  await service.create(person('ada', { aliases }));
  for (const alias of aliases) expect(service.lookUp('virtual_aliases', alias)).toBe('ada@example.com');
});

test("a group's further addresses and its contacts get its mail, unless a contact is cut off or unsafe", async () => {
  const service = filesService();
  const ids = await service.create(person('ada'), person('bob', { suspension: 'Ours' }));
  const contacts = ['ada@example.com', 'audit@partner.example', 'bob@example.com', '|sh@partner.example'];
  await service.createGroup(team('sales', { aliases: ['orders@example.com'], contacts }), membersOf(ids));
  for (const name of ['sales', 'orders'])
    expect(answers(service, name)).toEqual(['OK', 'ada@example.com, audit@partner.example']);
  expect(await service.run((target) => target.takeWarnings())).toContainEqual(
    expect.objectContaining({ code: 'AddressRefused', address: '|sh@partner.example' }),
  );
});

test('an international domain is found in both spellings, unless Postfix would fold it into another', async () => {
  const service = filesService();
  const address = 'ann@xn--bcher-kva.test';
  await service.create(person('ann', { address, aliases: ['a@xn--bcher-kva.test', 'a@xn--fa-hia.test'] }));
  for (const typed of ['ann@bücher.test', 'A@BÜCHER.test', 'a@xn--bcher-kva.test']) {
    expect(service.lookUp('relay_recipients', typed)).toBe('OK');
    expect(service.lookUp('virtual_aliases', typed)).toBe(address);
  }
  expect(service.lookUp('relay_recipients', 'a@fass.test')).toBeUndefined();
});

test('a domain whose postmaster gets no mail is named once', async () => {
  const service = filesService();
  await service.run(async (target) => {
    await target.createAccount(person('ada', { aliases: ['ada@example.org', 'postmaster@example.com'] }));
    await target.createAccount(person('bob', { aliases: ['postmaster@example.org'], suspension: 'Ours' }));
    expect(target.takeWarnings()).toEqual([
      { code: 'NoPostmaster', message: expect.stringContaining('lack postmaster@example.org, so') },
    ]);
    expect(target.takeWarnings()).toEqual([]);
  });
});
