import { expect, test, vi } from 'vitest';
import { testContext } from '../../support/context.js';
import { ENTERPRISE } from '../../servers/scim2.js';
import { person, team } from '../contract.js';
import { failureOf, once, useScimServer } from './support.js';

const setUp = useScimServer();
const ada = person('ada', { aliases: ['a@example.com'], org: 'Maths' });
const createAndConfirm = (service, values = ada) =>
  service.run(async (target) => target.confirm(await target.createAccount(values), values));

/** Stores an edited resource, but answers with what was sent. */
const silently =
  (edit) =>
  async (request, { forward }) => {
    if (request.method !== 'POST') return undefined;
    const [sent, kept] = [JSON.parse(request.body), JSON.parse(request.body)];
    edit(kept);
    request.body = JSON.stringify(kept);
    const answer = await forward();
    return { ...answer, body: { ...answer.body, ...sent } };
  };

test.for([
  ['the key', (user) => delete user.externalId, /kc\.scim\.schema\.attribute = externalId/],
  ['the aliases', (user) => user.emails.pop(), /overrides\.aliases: false/],
  ['the address', (user) => (user.userName = 'ada'), /"ada".*overrides\.userName: Rewritten/],
  ['a suspension', (user) => (user.active = true), /overrides\.suspension: false/],
])('a service that drops %s stops the run, with the setting that mends it', async ([, edit, advice]) => {
  const { proxy, service } = await setUp();
  proxy.hook = silently(edit);
  const error = await failureOf(createAndConfirm(service, { ...ada, suspension: 'Ours' }));
  expect(error).toMatchObject({ fatal: true, message: expect.stringMatching(advice) });
});

test('a dropped org is a warning that names the switch', async () => {
  const { log } = testContext();
  const warn = vi.spyOn(log, 'warn');
  const { proxy, service } = await setUp({ context: { log } });
  proxy.hook = silently((user) => delete user[ENTERPRISE]);
  await createAndConfirm(service);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('overrides.orgs: false')]]);
});

test('an account that shows only after a moment is confirmed', async () => {
  const { proxy, service } = await setUp();
  const isReadBack = ({ path }) => /\/Users\/./.test(path);
  proxy.hook = once(isReadBack, () => ({ status: 404 }));
  await createAndConfirm(service);
  expect(proxy.requests.filter(isReadBack)).toHaveLength(2);
});

test("a service that drops a group's key stops the run, with the switch that mends it", async () => {
  const { proxy, service } = await setUp();
  proxy.hook = silently((group) => delete group.externalId);
  const error = await failureOf(service.createGroup(team('sales')));
  expect(error).toMatchObject({
    fatal: true,
    message: expect.stringContaining('overrides.groupKeys: false'),
  });
});
