import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TextIndex } from '../../src/common/text-index.js';

it('a TextIndex answers as a Map does, whatever size it was promised', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'é', '😀'), maxLength: 4 });
  const steps = fc.array(fc.tuple(fc.constantFrom('add', 'set', 'get'), text), {
    maxLength: 300,
    size: 'max',
  });
  const property = fc.property(fc.nat(50), steps, (expectedSize, calls) => {
    const [index, map] = [new TextIndex(expectedSize), new Map()];
    calls.forEach(([call, key], value) => {
      if (call === 'add') expect(index.add(key, value)).toBe(map.get(key));
      if (call === 'set') index.set(key, value);
      if (call === 'set' || (call === 'add' && !map.has(key))) map.set(key, value);
      expect([index.get(key), index.get(`id:${key}`, 3), index.size]).toEqual([
        map.get(key),
        map.get(key),
        map.size,
      ]);
    });
  });
  fc.assert(property, { seed: 1 });
});

it('a TextIndex keeps apart texts whose hashes are equal', () => {
  // Among 300,000 texts about ten pairs share a 32-bit hash.
  const index = new TextIndex();
  const texts = Array.from({ length: 300_000 }, (_, number) =>
    (Math.imul(number, 0x9e3779b1) >>> 0).toString(36),
  );
  texts.forEach((text, value) => index.add(text, value));
  expect(texts.filter((text, value) => index.get(text) !== value)).toEqual([]);
});
