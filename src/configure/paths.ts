// A field is named by its path, as in messages: "spec.users.rules[0].filter".
import { valueAt as valueAtSegments } from '../config/raw.js';

export type Segment = string | number;

export function segmentsOf(path: string): Segment[] {
  return [...path.matchAll(/\[(\d+)\]|[^.[\]]+/g)].map(([name, index]) => (index ? Number(index) : name));
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('.'), path.lastIndexOf('[')));
}

export function isWithin(path: string, top: string): boolean {
  return path === top || path.startsWith(`${top}.`) || path.startsWith(`${top}[`);
}

export function valueAt(root: unknown, path: string): unknown {
  return valueAtSegments(root, segmentsOf(path));
}

export function listAt(root: unknown, path: string): unknown[] {
  const value = valueAt(root, path);
  return Array.isArray(value) ? value : [];
}
