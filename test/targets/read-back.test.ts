import { describe, expect, it } from 'vitest';
import { ReadBack } from '../../src/targets/read-back.js';

function rig() {
  const events: string[] = [];
  const readBack = new ReadBack(async (ms) => void events.push(`wait ${ms}`), [1, 2, 3]);
  const write = (
    name: string,
    kinds: string[],
    { missing = (): string[] => [], refused = false, doubted = false } = {},
  ) =>
    readBack.write({
      kinds,
      async send() {
        events.push(`send ${name}`);
        if (refused) throw new Error('refused');
      },
      doubts: () => doubted,
      read: async () => (events.push(`read ${name}`), missing()),
      onLoss: (lost) => void events.push(`${name} lost ${lost.join()}`),
    });
  return { events, write };
}

describe('reading writes back', () => {
  it('reads the first of each kind, while the others of that kind wait', async () => {
    const { events, write } = rig();
    await Promise.all([write('a', ['create']), write('b', ['create']), write('c', ['create', 'alias'])]);
    await write('d', ['alias']);
    expect(events).toEqual(['send a', 'read a', 'send b', 'send c', 'read c', 'send d']);
  });

  it('lets the next write take the place of one that was refused', async () => {
    const { events, write } = rig();
    await Promise.allSettled([write('a', ['x'], { refused: true }), write('b', ['x']), write('c', ['x'])]);
    expect(events).toEqual(['send a', 'send b', 'read b', 'send c']);
  });

  it('waits for a replica', async () => {
    const { events, write } = rig();
    await write('a', ['x'], { missing: () => (events.includes('wait 2') ? [] : ['x']) });
    expect(events).toEqual(['send a', 'read a', 'wait 1', 'read a', 'wait 2', 'read a']);
  });

  it('reads a doubted write, and after a loss every one of its kind, with a short wait', async () => {
    const { events, write } = rig();
    await write('a', ['x']);
    await write('b', ['x'], { doubted: true, missing: () => ['x'] });
    expect(events.splice(0).slice(-3)).toEqual(['wait 3', 'read b', 'b lost x']);
    await write('c', ['x']);
    await write('d', ['x'], { missing: () => ['x'] });
    expect(events).toEqual(['send c', 'read c', 'send d', 'read d', 'wait 1', 'read d', 'd lost x']);
  });
});
