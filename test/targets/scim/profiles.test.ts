import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startHostedScim } from '../../servers/hosted-scim.js';
import { startScimServer } from '../../servers/scim2.js';
import { describeTargetContract, driver, person } from '../contract.js';
import { failureOf } from './support.js';

let server;
beforeAll(async () => {
  server = await startScimServer();
});
afterAll(() => server?.stop());

async function setUp(profile, overrides = {}) {
  const fake = await startHostedScim(profile, server.tenant());
  onTestFinished(fake.stop);
  return { ...fake.settings, overrides: { ...fake.settings.overrides, ...overrides } };
}

for (const profile of ['AWS', 'Slack', 'GitHub', 'Atlassian']) {
  // The contract expects a group to keep its key, which Slack's cannot. They are tested in sync.test.ts.
  const overrides = { pageSize: 5, groups: profile !== 'Slack' };
  describeTargetContract(`a fake of ${profile}`, async () => ({
    target: { scim: await setUp(profile, overrides) },
  }));
}

test.for([
  ['AWS', /Unsupported parameter.*scim\.profile/],
  ['Slack', /overrides\.userName: Rewritten/],
  ['GitHub', /displayName and name are required/],
])('the fake of %s refuses the Generic profile, and the message shows why', async ([profile, message]) => {
  const service = driver({ target: { scim: { ...(await setUp(profile)), profile: 'Generic' } } });
  const run = service.run(async (target) =>
    target.confirm(await target.createAccount(person('ada')), person('ada')),
  );
  expect((await failureOf(run)).message).toMatch(message);
});
