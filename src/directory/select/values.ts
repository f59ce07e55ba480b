import type { Spec } from '../../config/schema/manifest.js';
import { valueTextsOf } from '../../config/value-fields.js';
import { compilerFor } from '../../model/expression/forms.js';
import { type CompileValue, ValueError } from '../../model/expression/value.js';
import type { Flaw } from '../../model/wanted.js';
import { parseField } from '../rules.js';

/** Compiles the values of this manifest, or throws InputError. */
export async function valueCompilerOf(spec: Spec): Promise<CompileValue> {
  const compile = await compilerFor(valueTextsOf(spec));
  return (text, kind, field) => parseField(field, () => compile(text, kind, field));
}

/** For an expression that failed on an entry. Any other error is thrown on. */
export function failureOf(error: unknown): Flaw {
  if (!(error instanceof ValueError)) throw error;
  return { code: 'ExpressionFailed', message: `${error.message}. Correct the entry or the expression.` };
}
