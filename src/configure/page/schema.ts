import { segmentsOf } from '../paths.js';
import type { FieldSchema } from '../protocol.js';

export function schemaAt(root: FieldSchema, path: string): FieldSchema | undefined {
  return segmentsOf(path).reduce<FieldSchema | undefined>(
    (schema, segment) => (typeof segment === 'number' ? schema?.items : schema?.properties?.[segment]),
    root,
  );
}

export function isReference({ properties = {} }: FieldSchema): boolean {
  return 'secretKeyRef' in properties && 'env' in properties;
}

export const nameOf = (path: string): string => String(segmentsOf(path).at(-1));

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

const WORDS: Record<string, string> = {
  url: 'URL',
  id: 'ID',
  ca: 'CA',
  oauth: 'OAuth',
  smtp: 'SMTP',
  tls: 'TLS',
};

/** A label for a field that the page does not know: "clientId" gives "Client ID". */
export function labelOf(path: string): string {
  const label = nameOf(path)
    .split(/(?<=[a-z])(?=[A-Z])/)
    .map((word) => WORDS[word.toLowerCase()] ?? (/^[A-Z][a-z]/.test(word) ? word.toLowerCase() : word))
    .join(' ');
  return capitalised(label);
}

/** A value as an input shows it. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
