// Races and outages that a real API server cannot be made to give on cue.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { ApiError } from '../../src/operator/kube/client.js';
import { Informer } from '../../src/operator/kube/informer.js';
import { Election } from '../../src/operator/kube/lease.js';
import { WorkQueue } from '../../src/operator/kube/queue.js';
import { testContext } from '../support/context.js';

// Fake timers do not reach node:timers/promises.
vi.mock('node:timers/promises', () => ({
  setTimeout: (milliseconds, value, { signal }) =>
    new Promise((resolve) => {
      setTimeout(resolve, signal.aborted ? 0 : milliseconds);
      signal.onabort = resolve;
    }),
}));

const { log } = testContext();
const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);
const forever = () => new Promise(() => undefined);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('the work queue', () => {
  test('a key is worked on alone, and once more if it changed meanwhile', async () => {
    const calls = [];
    const queue = new WorkQueue(
      (key) => (calls.push(key), new Promise((resolve) => setTimeout(resolve, 1000))),
      4,
    );
    queue.start();
    queue.add('a');
    await pass(0.1);
    for (const key of ['a', 'a', 'b']) queue.add(key);
    await pass(0.1);
    expect(calls).toEqual(['a', 'b']);
    await pass(10);
    expect(calls).toEqual(['a', 'b', 'a']);
  });

  test('a failing key is tried ever later, and holds back no other', async () => {
    const work = vi.fn(async (key) => (key === 'bad' ? Promise.reject(new Error('no')) : undefined));
    const queue = new WorkQueue(work, 1);
    for (const key of ['bad', 'good']) queue.add(key);
    queue.start();
    await pass(60);
    expect(work.mock.calls[1]).toEqual(['good']);
    expect(work.mock.calls.length).toBeGreaterThan(6);
    expect(work.mock.calls.length).toBeLessThan(12);
  });
});

describe('the informer', () => {
  const item = (name, version) => ({
    namespace: 'mail',
    name,
    uid: name,
    resourceVersion: String(version),
    key: 'key',
  });
  const listOf = (version, ...items) => ({ metadata: { resourceVersion: String(version) }, items });

  /** Each watch gives the next list of events, and the last one stays open. */
  function start(lists, watches) {
    const client = {
      call: async () => (lists[0] instanceof Error ? Promise.reject(lists.shift()) : lists.shift()),
      async *watch() {
        for (const event of watches.shift() ?? (await forever()))
          yield typeof event === 'function' ? event() : event;
      },
    };
    const informer = new Informer(
      { api: '/api', plural: 'items', reduce: (raw) => raw },
      { client, log, onChange: () => undefined },
    );
    void informer.run(new AbortController().signal, () => undefined);
    return informer;
  }

  test('it lists again after an error, and notices what went meanwhile', async () => {
    const gone = { type: 'ERROR', object: { code: 410 } };
    const informer = start(
      [listOf(5, item('a', 1), item('b', 2)), new Error('refused'), listOf(9, item('b', 7))],
      [[gone]],
    );
    await pass(30);
    expect(informer.get('key')).toEqual([item('b', 7)]);
  });

  test('a late event does not undo our own write', async () => {
    const late = () => (informer.remember(item('a', 8)), { type: 'MODIFIED', object: item('a', 6) });
    const informer = start([listOf(5, item('a', 1))], [[late]]);
    await pass(5);
    expect(informer.get('key')).toEqual([item('a', 8)]);
  });

  test('a late answer to our own write does not bring back a deleted object', async () => {
    const informer = start([listOf(5, item('a', 1))], [[{ type: 'DELETED', object: item('a', 9) }]]);
    await pass(5);
    informer.remember(item('a', 8));
    expect(informer.get('key')).toEqual([]);
  });
});

describe('leader election', () => {
  function startReplicas() {
    let lease;
    const state = { leaders: new Set(), mostAtOnce: 0, cutOff: new Set(), stops: {} };
    function answer(verb, body) {
      if (verb === 'get' && !lease) throw new ApiError(404, 'not found');
      if (verb === 'get') return lease;
      if (body.metadata.resourceVersion !== lease?.metadata.resourceVersion)
        throw new ApiError(409, 'conflict');
      return (lease = {
        ...body,
        metadata: { resourceVersion: `${lease?.metadata.resourceVersion ?? ''}1` },
      });
    }
    for (const identity of ['a', 'b']) {
      const client = {
        call: async (verb, path, { body }) =>
          state.cutOff.has(identity) ? Promise.reject(new Error('down')) : answer(verb, body),
      };
      async function lead(signal) {
        state.mostAtOnce = Math.max(state.mostAtOnce, state.leaders.add(identity).size);
        await new Promise((resolve) => signal.addEventListener('abort', resolve));
        state.leaders.delete(identity);
      }
      state.stops[identity] = new AbortController();
      const options = {
        client,
        namespace: 'mail',
        name: 'lease',
        identity,
        log,
        lead,
        onStandby: () => undefined,
      };
      void new Election(options).run(state.stops[identity].signal);
    }
    return state;
  }

  test('a leader that is cut off stops before another begins, and can lead again later', async () => {
    const state = startReplicas();
    await pass(100);
    expect([...state.leaders]).toEqual(['a']);
    state.cutOff.add('a');
    await pass(30);
    expect([...state.leaders]).toEqual(['b']);
    state.cutOff = new Set('b');
    await pass(30);
    expect([[...state.leaders], state.mostAtOnce]).toEqual([['a'], 1]);
  });

  test('a leader that stops hands over without waiting for the lease to expire', async () => {
    const state = startReplicas();
    await pass(10);
    state.stops.a.abort();
    await pass(2);
    expect([...state.leaders]).toEqual(['b']);
  });
});
