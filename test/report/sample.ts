import { countChanges } from '../../src/model/change.js';
import { renderReport } from '../../src/report/render.js';

export const FORMATS = ['text', 'json', 'markdown', 'html'];

/** A simulation's report with these changes, unless `fields` says otherwise. */
export function reportOf(changes = [], fields = {}) {
  const made = changes.filter((change) => !change.result);
  return {
    version: 1,
    name: 'staff',
    outcome: 'Succeeded',
    applied: false,
    mode: fields.applied ? 'Apply' : 'Simulate',
    target: 'https://scim.example.com/v2',
    startedAt: '2026-03-02T09:00:00.000Z',
    finishedAt: '2026-03-02T09:00:01.000Z',
    counts: countChanges(made),
    pending: countChanges(fields.applied ? changes.filter((change) => change.result) : changes),
    totals: { directoryUsers: 40, accounts: 40, held: 0 },
    limits: [],
    problems: [],
    changes,
    ...fields,
  };
}

export const many = (kind, count) =>
  Array.from({ length: count }, (_, index) => ({ kind, address: `${kind}${index}@example.com` }));

export const limitOf = (count, allowed) => ({
  name: 'limit',
  count,
  allowed,
  of: 40,
  setting: '5%',
  exceeded: count > allowed,
  message: `${count} of 40 accounts would be removed; the limit of 5% allows ${allowed}.`,
});

export const DIGEST = '3f9c0a51be7d22c4';

export const blockedReport = (changes = many('delete', 12)) =>
  reportOf(changes, { outcome: 'Blocked', approval: DIGEST, limits: [limitOf(12, 2)] });

export const ordinaryDay = () =>
  reportOf(
    [
      {
        kind: 'create',
        address: 'nina.rao@example.com',
        givenName: 'Nina',
        familyName: 'Rao',
        org: 'Sales',
        aliases: ['nina@example.com'],
      },
      { kind: 'delete', address: 'tom.beck@example.com', org: 'Support', reason: 'NotWanted', cause: 'Gone' },
      { kind: 'suspend', address: 'li.wei@example.com', reason: 'Disabled', cause: 'Disabled' },
      { kind: 'rename', address: 'ann.cole@example.com', from: 'ann.berg@example.com' },
      { kind: 'move', address: 'omar.said@example.com', from: 'Support', to: 'Sales' },
      {
        kind: 'update',
        address: 'ann.cole@example.com',
        fields: [{ field: 'familyName', from: 'Berg', to: 'Cole' }],
      },
      { kind: 'addMember', group: 'sales', address: 'omar.said@example.com' },
    ],
    {
      totals: { directoryUsers: 40, accounts: 40, held: 1 },
      skipped: { withoutAddress: 3, excludedUsers: 1, protected: 0 },
      limits: [limitOf(2, 2)],
      problems: [
        {
          code: 'OrgMissing',
          address: 'eva.lund@example.com',
          message: 'The org Legal does not exist. Create it.',
        },
      ],
    },
  );

/** Markup, terminal escapes and line breaks, as a directory value might hold them. */
export const UNRULY =
  '<b id="x">&</b>\r\nBcc: x@example.org\n```\n@here <!channel> [a](https://example.org) \u001b[2J\u009b\u202e';

export const unrulyReport = (fields = {}) =>
  reportOf(
    [
      { kind: 'create', address: 'a@example.com', givenName: UNRULY, familyName: '{address}', org: UNRULY },
      { kind: 'createGroup', group: UNRULY },
    ],
    { target: UNRULY, problems: [{ code: 'MalformedAddress', message: UNRULY }], ...fields },
  );

export const render = (report, format, options = {}) => [...renderReport(report, format, options)].join('');
