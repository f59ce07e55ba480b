import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { backoffMs, Retries } from '../../../src/targets/http/retry.js';
import { Pace, Throttle } from '../../../src/targets/http/throttle.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Takes every free place, and returns how many there were. */
function fill(throttle) {
  let count = 0;
  while (throttle.tryEnter()) count++;
  return count;
}

test('concurrency halves once for a burst of refusals, and recovers after a calm', () => {
  const throttle = new Throttle(16);
  const { round } = throttle;
  for (let left = fill(throttle); left > 0; left--) {
    throttle.slowDown(round);
    throttle.leave(false);
  }
  const succeedAll = () => {
    const count = fill(throttle);
    for (let left = count; left > 0; left--) throttle.leave(true);
    return count;
  };
  expect([succeedAll(), succeedAll()]).toEqual([8, 8]);
  vi.advanceTimersByTime(1000);
  expect(Array.from({ length: 10 }, succeedAll)).toEqual([8, 9, 10, 11, 12, 13, 14, 15, 16, 16]);
});

test('a rate allows a burst of ten, then spaces requests evenly', () => {
  const pace = new Pace(60);
  expect(Array.from({ length: 12 }, () => pace.book())).toEqual([...Array(10).fill(0), 1000, 2000]);
});

test('backoff doubles up to 30 s, with jitter', () => {
  for (const [tries, longest] of [
    [1, 250],
    [3, 1000],
    [20, 30_000],
  ]) {
    const waits = Array.from({ length: 50 }, () => backoffMs(tries));
    expect(Math.min(...waits)).toBeGreaterThanOrEqual(longest / 2);
    expect(Math.max(...waits)).toBeLessThanOrEqual(longest);
    expect(new Set(waits).size).toBeGreaterThan(1);
  }
});

test('a throttled request keeps trying for longer while others get through', () => {
  const countRetries = (successesAt) => {
    const retries = new Retries();
    let count = 0;
    while (retries.afterThrottling(successesAt(count)) !== undefined) count++;
    return count;
  };
  expect([countRetries(() => 0), countRetries((count) => count)]).toEqual([8, 50]);
});
