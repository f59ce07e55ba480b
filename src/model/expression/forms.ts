// The three forms of a value. An expression's code is loaded only when there is one.
import { attributeNamed, typeOf } from '../entry/attribute-names.js';
import type { Entry } from '../entry/entry.js';
import { type CompileValue, oneValueOf, type Value, type ValueKind } from './value.js';

const PASSWORDS =
  /^((user|auth|http|samba(nt|lm)|mslaps-)password|unicodepwd|ms-mcs-admpwd|ipanthash|krbprincipalkey)$/;

export function isExpression(text: string): boolean {
  return /^=\s/.test(text);
}

export function isAttribute(text: string): boolean {
  return !isExpression(text) && !text.includes('{');
}

/** Takes every text that it will be asked to compile. */
export async function compilerFor(texts: readonly string[]): Promise<CompileValue> {
  const compileExpression =
    texts.some(isExpression) && (await import('./expression.js')).expressionCompiler();
  return (text, kind, field) => {
    const compile =
      (isExpression(text) && compileExpression) || (isAttribute(text) ? attributeValue : templateValue);
    const value = compile(text, kind, field);
    const secret = value.attributes.find((attribute) => PASSWORDS.test(typeOf(attribute)));
    if (secret)
      throw new Error(
        `reads ${secret.name}, a password, which would show in reports and the history. Remove it.`,
      );
    return value;
  };
}

function attributeValue(name: string, kind: ValueKind, field: string): Value {
  const attribute = attributeNamed(name);
  return {
    name,
    field,
    kind,
    isBuilt: false,
    attributes: [attribute],
    read: oneValueOf(attribute, kind),
    texts: (entry) => entry.texts(attribute),
    gapIn: () => undefined,
  };
}

function templateValue(name: string, kind: ValueKind, field: string): Value {
  const [start = '', ...parts] = name.split(/\{([^{}]*)\}/);
  const slots = parts.flatMap((part, index) => {
    if (index % 2 === 1) return [];
    const attribute = attributeNamed(part);
    return [{ attribute, read: oneValueOf(attribute, kind), after: parts[index + 1] ?? '' }];
  });
  const read = (entry: Entry, needsAll = false): string => {
    let [text, blank] = [start, 0];
    for (const slot of slots) {
      const value = slot.read(entry);
      if (value === '') blank++;
      text += value + slot.after;
    }
    if (blank === 0) return text.trim();
    return blank === slots.length || needsAll ? '' : text.replace(/ {2,}/g, ' ').trim();
  };
  return {
    name,
    field,
    kind,
    isBuilt: true,
    attributes: slots.map(({ attribute }) => attribute),
    read,
    texts(entry) {
      const text = read(entry, true);
      return text === '' ? [] : [text];
    },
    gapIn(entry) {
      const blank = slots.find((slot) => slot.read(entry) === '');
      return blank && `it has no ${blank.attribute.name}`;
    },
  };
}
