import { afterAll, beforeAll } from 'vitest';
import { startScimServer } from '../../servers/scim2.js';
import { describeTargetContract } from '../contract.js';

let full;
let plain;

beforeAll(async () => {
  const pagination = { cursor: true, index: true, defaultPaginationMethod: 'index', maxPageSize: 5 };
  [full, plain] = await Promise.all([
    startScimServer(),
    startScimServer({ config: { patch: { supported: false }, pagination } }),
  ]);
});
afterAll(() => Promise.all([full?.stop(), plain?.stop()]));

describeTargetContract('scim2-server with PATCH, Bulk and index paging', () => ({
  target: { scim: { ...full.tenant().settings, overrides: { pageSize: 5 } } },
}));

describeTargetContract('scim2-server with PUT and cursor paging', () => ({
  target: { scim: plain.tenant().settings },
}));
