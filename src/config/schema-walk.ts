import type { z } from 'zod';
import type { FieldPath } from './issue.js';
import { isMapping } from './raw.js';

type Schema = z.core.$ZodType;

function unwrap(schema: Schema): z.core.$ZodTypes['_zod']['def'] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  return 'innerType' in def ? unwrap(def.innerType) : def;
}

/** The fields of an object's schema; none for any other. */
export function fieldsOf(schema: Schema | undefined): Readonly<Record<string, Schema>> {
  const def = schema && unwrap(schema);
  return def?.type === 'object' ? def.shape : {};
}

export function schemaAt(root: Schema | undefined, path: FieldPath): Schema | undefined {
  let schema = root;
  for (const part of path) {
    if (!schema) return undefined;
    const def = unwrap(schema);
    if (def.type === 'array') schema = def.element;
    else schema = Object.hasOwn(fieldsOf(schema), part) ? fieldsOf(schema)[part] : undefined;
  }
  return schema;
}

/** A known field with no value counts as absent, as it does for the Kubernetes API server. */
export function dropEmptyFields(value: unknown, schema: Schema | undefined): unknown {
  if (!schema) return value;
  if (Array.isArray(value)) return value.map((item) => dropEmptyFields(item, schemaAt(schema, [0])));
  if (!isMapping(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => {
      const field = schemaAt(schema, [key]);
      return field && item === null ? [] : [[key, dropEmptyFields(item, field)]];
    }),
  );
}
