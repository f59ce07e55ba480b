import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { registerSecret } from '../../src/common/redaction.js';
import { newestWarning } from '../../src/operator/events.js';
import { manualJobName } from '../../src/operator/names.js';
import { jobsOf, ownsJob } from '../../src/operator/objects/job.js';
import { activeRunOf } from '../../src/operator/status/active.js';
import { conditionsOf } from '../../src/operator/status/conditions.js';
import { newResults, recordResults } from '../../src/operator/status/runs.js';
import { approvalValue, judgeRequests, noteStarted } from '../../src/operator/status/requests.js';
import { surplusJobs } from '../../src/operator/status/retention.js';
import { scheduleTimes } from '../../src/operator/status/schedule.js';
import { summarise } from '../../src/operator/summary.js';
import { check, DIGEST, NOW, runOf, runsOf, summaryOf, syncOf, TRIP } from './fixtures.js';

const KEYS = [
  { kind: 'Secret', name: 'ldap', key: 'pass', field: 'spec.a' },
  { kind: 'Secret', name: 'ldap', key: 'password', field: 'spec.b' },
];

function count(status, ...runs) {
  const all = runsOf(...runs);
  return recordResults(status, newResults(status, all, KEYS, NOW), all.jobs);
}

const succeeded = (name, minute = 0) =>
  runOf(name, { end: 'Complete', minute, message: summaryOf({ counts: { create: 2 } }) });
const failed = (options) => runOf('failed', { end: 'Failed', minute: 5, ...options });
const tripped = runOf('tripped', { end: 'Failed', message: TRIP });
const conditions = (sync, status) =>
  Object.fromEntries(conditionsOf(sync, status, {}, NOW).map((one) => [one.type, one]));

describe('summary', () => {
  test('it fits a termination message whatever the error, and holds no secret', () => {
    registerSecret('hunter2-token');
    const text = summarise(new InputError(`hunter2-token\n${'\u0001😀"'.repeat(5000)}`));
    expect(Buffer.byteLength(text)).toBeLessThan(4096);
    expect(JSON.parse(text).message).toMatch(/^\[redacted] /);
  });

  test('it counts problems and names nobody', () => {
    const problems = [
      { code: 'ForeignKey', message: 'ann@example.com', addresses: ['ann@example.com', 'bob@example.com'] },
      { code: 'NoAddress', message: 'uid=cy', dn: 'uid=cy' },
    ];
    expect(JSON.parse(summaryOf({ problems })).problems).toEqual({ ForeignKey: 2, NoAddress: 1 });
    expect(summaryOf({ problems })).not.toMatch(/example|uid=/);
  });
});

describe('counting', () => {
  test('a Job is counted once however often it is seen, and in the order of their ends', () => {
    const once = count({}, succeeded('b', 2), succeeded('a', 1));
    expect(once).toMatchObject({
      lastRun: { job: 'b' },
      totals: { runs: { Succeeded: 2 }, changes: { create: 4 } },
    });
    expect(count(once, succeeded('a', 1), succeeded('b', 2))).toEqual(once);
  });

  test('status does not grow with the number of runs', () => {
    const status = Array.from({ length: 30 }, (_, index) => succeeded(`job${index}`, index)).reduce(
      (status, run) => count(status, run),
      {},
    );
    expect([status.totals.runs.Succeeded, status.history.length, status.countedJobs.length]).toEqual([
      30, 10, 1,
    ]);
  });

  test('a Job is never pruned before it is counted', () => {
    const runs = [1, 2, 3].map((minute) => succeeded(`job${minute}`, minute));
    const surplus = (status) =>
      surplusJobs(status, runsOf(...runs), { successful: 1, failed: 1 }).map(({ name }) => name);
    expect(surplus({})).toEqual([]);
    expect(surplus(count({}, ...runs))).toEqual(['job2', 'job1']);
  });

  test('quiet runs push one that wrote out of neither the Jobs nor the history', () => {
    const quiet = (minute) => runOf(`quiet${minute}`, { end: 'Complete', minute, message: summaryOf() });
    const runs = [succeeded('wrote'), ...Array.from({ length: 20 }, (_, index) => quiet(index + 1))];
    const status = count({}, ...runs);
    expect(status.history.map(({ job }) => job).slice(-2)).toEqual(['quiet12', 'wrote']);
    const surplus = surplusJobs(status, runsOf(...runs), { successful: 3, failed: 3 }).map(
      ({ name }) => name,
    );
    expect([surplus.length, surplus.includes('wrote')]).toEqual([17, false]);
  });

  test('a success clears the failed Jobs before it, but for one that wrote', () => {
    const runs = [
      tripped,
      failed({ message: summaryOf({ outcome: 'PartlyFailed', counts: { delete: 4 } }) }),
      succeeded('later', 9),
    ];
    const surplus = (...some) =>
      surplusJobs(count({}, ...some), runsOf(...some), { successful: 3, failed: 3 }).map(({ name }) => name);
    expect(surplus(tripped, failed({}))).toEqual([]);
    expect(surplus(...runs)).toEqual(['tripped']);
  });

  test("an undo is counted, and leaves the sync's own state alone", () => {
    const undo = runOf('undo', {
      end: 'Complete',
      minute: 9,
      annotations: { 'dirsync.dev/trigger': 'Undo' },
      message: summaryOf({ counts: { create: 2 } }),
    });
    const status = count(count({}, tripped), undo);
    expect(status).toMatchObject({
      lastRun: { approval: DIGEST },
      lastUndo: { job: 'undo' },
      totals: { changes: { create: 2 } },
    });
    expect(status.lastSuccessTime).toBeUndefined();
  });

  test("the release's summary is read", () => {
    const message =
      '{"version":1,"outcome":"Succeeded","applied":true,"seconds":0.2,"counts":{"create":10},"pending":{},' +
      '"totals":{"directoryUsers":10,"accounts":10,"held":0},"problems":{},"limitExceeded":false,"message":"Applied: 10 created."}';
    const { totals, lastPlan } = count({}, runOf('old', { end: 'Complete', message }));
    expect([totals.changes, lastPlan.accounts, lastPlan.stillActive]).toEqual([
      { create: 10 },
      10,
      undefined,
    ]);
  });

  test('a restored Job is followed only if it was still running', () => {
    const restored = ({ job }) => ({ ...job, owner: undefined, syncUid: 'earlier' });
    const jobs = jobsOf(syncOf(), [restored(succeeded('done')), restored(runOf('running'))], undefined);
    expect(jobs.map(({ run }) => [run.job, run.generation])).toEqual([['running', 0]]);
  });

  test("a Job with our labels and someone else's owner is not ours", () => {
    const { job } = succeeded('a');
    expect(ownsJob(syncOf(), job)).toBe(true);
    expect(ownsJob(syncOf(), { ...job, owner: undefined })).toBe(false);
    expect(ownsJob(syncOf(), { ...job, owner: { ...job.owner, name: 'other' } })).toBe(false);
    expect(ownsJob(syncOf(), { ...job, syncUid: 'an-earlier-resource' })).toBe(false);
  });

  test.each([
    ['OutOfMemory', { exit: { exitCode: 137, reason: 'OOMKilled' } }],
    ['OutOfMemory', { exit: { exitCode: 134 } }],
    ['DeadlineExceeded', { reason: 'DeadlineExceeded' }],
    ['PodStopped', { podStatus: { reason: 'Evicted', message: 'The node was low on memory' } }],
    ['NoSummary', { message: TRIP.slice(0, 100) }],
    ['NoSummary', { message: TRIP.replace('"version":1', '"version":2') }],
    ['NoSummary', { message: TRIP.replace('"delete":3', '"delete":-3') }],
    ['NoSummary', { message: TRIP.replace(DIGEST, '$(id)') }],
  ])('a run without a usable summary is Unknown and has no counts: %s', (reason, options) => {
    const { lastRun, totals } = count({}, failed(options));
    expect(lastRun).toMatchObject({ outcome: 'Unknown', reason });
    expect(lastRun.counts).toBeUndefined();
    expect(totals).toEqual({ runs: { Unknown: 1 }, changes: {}, trips: 0 });
  });

  test('a run that is stopped after some writes keeps their count', () => {
    const message = summaryOf({ outcome: 'PartlyFailed', counts: { create: 4 } });
    const status = count({}, failed({ message, podStatus: { reason: 'DeadlineExceeded' } }));
    expect(status).toMatchObject({
      lastRun: { reason: 'DeadlineExceeded' },
      totals: { changes: { create: 4 } },
    });
  });

  test('a watch that is killed keeps the counts of its last summary, and is no success', () => {
    const message = summaryOf({ counts: { suspend: 2 } });
    const exit = { exitCode: 137, reason: 'OOMKilled' };
    expect(count({}, failed({ message, exit, annotations: { 'dirsync.dev/watch': 'true' } }))).toMatchObject({
      lastRun: { reason: 'OutOfMemory', message: expect.stringContaining('at least 2 changes') },
      totals: { runs: { Unknown: 1 }, changes: { suspend: 2 } },
    });
  });

  test('a missing key is named by its Secret and field', () => {
    const message = summarise(
      new InputError('cannot read /etc/dirsync/secrets/ldap/password: it does not exist.'),
    );
    expect(count({}, failed({ message })).lastRun).toMatchObject({
      reason: 'SecretMissing',
      message: expect.stringContaining('spec.b'),
    });
  });

  test('a run that never started keeps its cause after the deadline has taken its pod', async () => {
    const waiting = { reason: 'ErrImagePull', message: 'no such image' };
    const stuck = runOf('failed', {
      podStatus: { containerStatuses: [{ name: 'sync', state: { waiting } }] },
    });
    const activeRun = await activeRunOf({}, runsOf(stuck), Date.parse(NOW), () => undefined);
    expect(
      await activeRunOf({ activeRun }, runsOf({ job: stuck.job }), Date.parse(NOW), () => undefined),
    ).toEqual(activeRun);
    const { lastRun } = count({ activeRun }, { job: failed({ reason: 'DeadlineExceeded' }).job });
    expect(lastRun).toMatchObject({
      reason: 'ImageUnavailable',
      message: expect.stringContaining('no such image'),
    });
  });
});

describe('requests', () => {
  const blocked = count({}, tripped);
  const approving = syncOf({ annotations: { approve: DIGEST, run: 'a' } });
  const served = runOf(manualJobName(approving, 0), {
    annotations: { 'dirsync.dev/approve': DIGEST, 'dirsync.dev/run': 'a' },
  });

  test('a request whose Job exists is not served again, even if status never heard of it', () => {
    expect(judgeRequests(approving, blocked).requests).toEqual({ run: 'a', approve: DIGEST });
    expect(judgeRequests(approving, noteStarted(approving, blocked, [served.job])).requests).toEqual({});
  });

  test('a digest serves once, even when the same removals come up again', () => {
    const again = count(
      noteStarted(approving, blocked, [served.job]),
      runOf('again', { end: 'Failed', message: TRIP }),
    );
    expect(judgeRequests(approving, again).requests).toEqual({});
    expect(approvalValue(again, DIGEST)).toBe(`${DIGEST}.2`);
    expect(judgeRequests(syncOf({ annotations: { approve: `${DIGEST}.2` } }), again).requests.approve).toBe(
      `${DIGEST}.2`,
    );
  });

  test('none of the last 20 values is served again, and each return is told once', () => {
    let status = blocked;
    for (let index = 0; index <= 20; index++) {
      const annotations = { 'dirsync.dev/run': `v${index}`, 'dirsync.dev/approve': `${DIGEST}.${index}` };
      status = noteStarted(approving, status, [runOf(manualJobName(approving, index), { annotations }).job]);
    }
    const back = syncOf({ annotations: { run: 'v0', approve: `${DIGEST}.0` } });
    const judged = judgeRequests(back, status);
    expect([judged.requests, judged.repeats.length, judged.status.lastApproval]).toEqual([
      {},
      2,
      status.lastApproval,
    ]);
    expect(judgeRequests(back, judged.status).repeats).toEqual([]);
    expect(judgeRequests(syncOf({ annotations: { run: 'v20' } }), judged.status).requests).toEqual({});
    expect(approvalValue(judged.status, DIGEST)).toBe(`${DIGEST}.21`);
  });

  test('an approval given ahead of its trip is stale, and stays spent', () => {
    const sync = syncOf({ annotations: { approve: DIGEST } });
    const { status, requests } = judgeRequests(sync, {});
    expect([requests, status.lastApproval.result]).toEqual([{}, 'Stale']);
    expect(judgeRequests(sync, count(status, tripped)).requests).toEqual({});
  });

  test('an approval goes stale if another run ends while it waits', () => {
    const { status, requests } = judgeRequests(approving, count(blocked, succeeded('later', 1)));
    expect([requests.approve, status.lastApproval.result]).toEqual([undefined, 'Stale']);
  });

  test('an approval ends the stall before its Job exists', () => {
    const types = conditionsOf(approving, blocked, judgeRequests(approving, blocked), NOW).map(
      ({ type }) => type,
    );
    expect(types).toEqual(['Ready', 'Reconciling', 'DeleteLimitTripped']);
  });
});

describe('conditions', () => {
  const readFailed = failed({
    message: summaryOf({ outcome: 'Failed', applied: false, totals: undefined, error: { message: 'Down.' } }),
  });

  test('a trip outlasts a failed run and an edit, and ends with a plan within the limits', () => {
    const status = count(count({}, tripped), readFailed);
    expect(conditions(syncOf(), status)).toMatchObject({
      DeleteLimitTripped: { status: 'True' },
      Reconciling: { reason: 'ReadFailed' },
    });
    expect(conditions(syncOf({ generation: 2 }), status)).toMatchObject({
      DeleteLimitTripped: { status: 'True' },
      Ready: { status: 'Unknown' },
    });
    expect(conditions(syncOf(), count(status, succeeded('later', 9))).DeleteLimitTripped.status).toBe(
      'False',
    );
  });

  test('a transition time moves only with its status', () => {
    const status = {
      ...count({}, succeeded('a')),
      conditions: conditionsOf(syncOf(), {}, {}, '2025-01-01T00:00:00Z'),
    };
    expect(conditions(syncOf(), status).Ready).toMatchObject({
      reason: 'Succeeded',
      lastTransitionTime: '2025-01-01T00:00:00Z',
    });
    expect(conditions(syncOf(), count(status, readFailed)).Ready.lastTransitionTime).toBe(NOW);
  });
});

test.each([
  [{ schedule: '0 3 * * *', timeZone: 'Asia/Tokyo' }, '2026-01-01T18:00:00Z', '2026-01-02T19:00:00Z'],
  [{ schedule: '@midnight' }, '2026-01-02T00:00:00Z', '2026-01-03T01:00:00Z'],
  [{ schedule: '@annually' }, '2027-01-01T00:00:00Z', '2028-01-01T01:00:00Z'],
  [{ schedule: '0 9 * * 1-5' }, '2026-01-02T09:00:00Z', '2026-01-05T10:00:00Z'],
])('the next run and the time of staleness follow %j', async (spec, nextRunTime, staleTime) => {
  const { workload } = await check(spec);
  expect(scheduleTimes(workload.sync, {}, workload.spec, Date.parse(NOW))).toEqual({
    nextRunTime,
    staleTime,
  });
});

test('a schedule that never fires has no next run, and is never stale', async () => {
  const { workload } = await check();
  const spec = { ...workload.spec, schedule: '0 0 31 2 *' };
  expect(scheduleTimes(workload.sync, {}, spec, Date.parse(NOW))).toEqual({});
});

test('a warning that does not keep a pod from starting is not reported as if it did', async () => {
  const warningAmong = (...reasons) =>
    newestWarning(
      { call: async () => ({ items: reasons.map((reason) => ({ reason, message: 'Text.' })) }) },
      'mail',
      'uid',
    );
  expect(await warningAmong('DNSConfigForming', 'FailedScheduling')).toBeUndefined();
  expect(await warningAmong('DNSConfigForming', 'FailedMount')).toEqual({
    reason: 'FailedMount',
    message: 'Text.',
  });
});
