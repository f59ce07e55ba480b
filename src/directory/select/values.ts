import { textsAt } from '../../config/raw.js';
import type { Spec } from '../../config/schema/manifest.js';
import { VALUE_FIELDS } from '../../config/value-fields.js';
import { compilerFor } from '../../model/expression/forms.js';
import { type CompileValue, ValueError } from '../../model/expression/value.js';
import type { Flaw } from '../../model/wanted.js';
import { parseField } from '../rules.js';

/** Compiles the values of this manifest, or throws InputError. */
export async function valueCompilerOf(spec: Spec): Promise<CompileValue> {
  const found = Object.values(VALUE_FIELDS).flatMap((fields) =>
    fields.flatMap((field) => textsAt(spec, field)),
  );
  const compile = await compilerFor(found.map(({ text }) => text));
  return (text, kind, field) => parseField(field, () => compile(text, kind, field));
}

/** For an expression that failed on an entry. Any other error is thrown on. */
export function failureOf(error: unknown): Flaw {
  if (!(error instanceof ValueError)) throw error;
  return { code: 'ExpressionFailed', message: `${error.message}. Correct the entry or the expression.` };
}
