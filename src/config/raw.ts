// A manifest before the schema has accepted it: any part may be missing, or of the wrong type.
import type { FieldPath } from './issue.js';

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function valueAt(root: unknown, path: FieldPath): unknown {
  let value = root;
  for (const part of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, part)) return undefined;
    value = (value as Record<string | number, unknown>)[part];
  }
  return value;
}

export interface FoundText {
  readonly text: string;
  readonly path: FieldPath;
}

/** The strings at a pattern such as "spec.users.rules.*.filter", where * is each item of a list. */
export function textsAt(root: unknown, pattern: string): FoundText[] {
  let paths: FieldPath[] = [[]];
  for (const part of pattern.split('.')) {
    paths = paths.flatMap((path): FieldPath[] => {
      if (part !== '*') return [[...path, part]];
      const list = valueAt(root, path);
      return Array.isArray(list) ? list.map((_, index) => [...path, index]) : [];
    });
  }
  return paths.flatMap((path) => {
    const text = valueAt(root, path);
    return typeof text === 'string' ? [{ text, path }] : [];
  });
}

export function siblingOf(root: unknown, path: FieldPath, field: string): unknown {
  return valueAt(root, [...path.slice(0, -1), field]);
}
