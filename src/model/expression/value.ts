import type { DetailValue } from '../details.js';
import { type Attribute, typeOf } from '../entry/attribute-names.js';
import { binaryFormOf } from '../entry/binary-values.js';
import type { Entry } from '../entry/entry.js';

/** What a field takes: one text, any number of addresses, or whatever a detail can be. */
export type ValueKind = 'Text' | 'Addresses' | 'Any';

/** An attribute, a template or an expression. For an expression, `read` and `texts` may throw ValueError. */
export interface Value {
  /** As the manifest has it. */
  readonly name: string;
  /** Where the manifest has it, such as "users.attributes.title". */
  readonly field: string;
  readonly kind: ValueKind;
  /** False for a plain attribute. */
  readonly isBuilt: boolean;
  /** All that it reads. */
  readonly attributes: readonly Attribute[];
  /** Text is trimmed. With `needsAll`, text into which a missing value was joined is "". */
  read(entry: Entry, needsAll?: boolean): DetailValue;
  /** In the directory's order, without any into which a missing value was joined. The caller may change the list. */
  texts(entry: Entry): string[];
  /** Why `texts` left one out, such as "it has no sn". */
  gapIn(entry: Entry): string | undefined;
}

/** Throws an Error that says what is wrong with an expression, and where. */
export type CompileValue = (text: string, kind: ValueKind, field: string) => Value;

/** An expression failed on one entry. The message names the field and the cause. */
export class ValueError extends Error {
  override name = 'ValueError';
}

/** For a value of the kind `Text`. */
export function textOf(value: Value, entry: Entry): string {
  return value.read(entry) as string;
}

/** An attribute's values that are not blank, trimmed, with a GUID or a SID in its text form. */
export function allValuesOf(attribute: Attribute): (entry: Entry) => string[] {
  const binaryForm = binaryFormOf(typeOf(attribute));
  return (entry) =>
    (binaryForm ? entry.buffers(attribute).map(binaryForm) : entry.texts(attribute))
      .map((text) => text.trim())
      .filter((text) => text !== '');
}

/** One of them, or "": the lowest, since servers promise no order, but for an address the first. */
export function oneValueOf(attribute: Attribute, kind: ValueKind): (entry: Entry) => string {
  const all = allValuesOf(attribute);
  if (binaryFormOf(typeOf(attribute))) return (entry) => all(entry).sort()[0] ?? '';
  if (kind !== 'Addresses') return (entry) => entry.text(attribute);
  return (entry) => entry.texts(attribute)[0]?.trim() || (all(entry)[0] ?? '');
}
