import type { Comparison, Filter } from './filter.js';

export const MAX_FILTER_DEPTH = 100;

const NAME = String.raw`(?:[a-z][-\w]*|\d+(?:\.\d+)+)`;
const ATTRIBUTE = String.raw`${NAME}(?:;[-\w]+)*`;
const COMPARISON = new RegExp(String.raw`(${ATTRIBUTE})\s*([~<>]?=)`, 'iy');
const EXTENSIBLE = new RegExp(String.raw`(${ATTRIBUTE})?(:dn)?(?::(${NAME}))?:=`, 'iy');
const VALUE = /[^()]*/y;
const SPACE = /\s*/y;

/**
 * Parses an RFC 4515 filter. The outer parentheses are optional, and white space may stand between clauses.
 * Throws an Error that says what is wrong, and where.
 */
export function parseFilter(text: string): Filter {
  return new FilterParser(text.trimEnd()).parse();
}

class FilterParser {
  private position = 0;

  constructor(private readonly text: string) {}

  parse(): Filter {
    if (this.next() === undefined) throw new Error('the filter is empty');
    const filter = this.next() === '(' ? this.clause(1) : this.content(1);
    const rest = this.next();
    if (rest === ')') this.fail('this ")" closes nothing');
    if (rest === '(') this.fail('a second clause starts here; join clauses with (&...) or (|...)');
    if (rest !== undefined) this.fail('text follows the end of the filter');
    return filter;
  }

  private clause(depth: number): Filter {
    const opening = this.position++;
    const filter = this.content(depth);
    if (this.next() === undefined) this.fail('this "(" is never closed; add a ")"', opening);
    if (this.next() !== ')') this.fail('expected ")"');
    this.position++;
    return filter;
  }

  private content(depth: number): Filter {
    if (depth > MAX_FILTER_DEPTH) this.fail(`clauses are nested more than ${MAX_FILTER_DEPTH} deep`);
    const kind = this.next();
    if (kind !== '&' && kind !== '|' && kind !== '!') return this.item();
    this.position++;
    if (kind === '!') {
      // Active Directory's own documentation writes (!cn=x) for (!(cn=x)).
      return { kind, filter: this.next() === '(' ? this.clause(depth + 1) : this.item() };
    }
    const filters: Filter[] = [];
    while (this.next() === '(') filters.push(this.clause(depth + 1));
    if (filters.length === 0) this.fail(`expected a clause in parentheses after "${kind}"`);
    return { kind, filters };
  }

  private item(): Filter {
    const start = this.position;
    const [, attribute, operator] = this.take(COMPARISON) ?? [];
    if (attribute !== undefined) return this.comparison(attribute, operator as Comparison);
    const [, type, inDn, rule] = this.take(EXTENSIBLE) ?? [];
    if (type === undefined && rule === undefined) {
      this.fail('expected an attribute and one of =, >=, <= or ~=, as in (objectClass=person)', start);
    }
    return { kind: 'extensible', attribute: type, rule, inDn: inDn !== undefined, value: this.wholeValue() };
  }

  private comparison(attribute: string, kind: Comparison): Filter {
    if (kind !== '=') return { kind, attribute, value: this.wholeValue() };
    const [initial, ...rest] = this.valueParts();
    const final = rest.pop();
    if (final === undefined) return { kind, attribute, value: initial };
    const any = rest.filter((part) => part.length > 0);
    if (initial.length + any.length + final.length === 0) return { kind: 'present', attribute };
    return { kind: 'substrings', attribute, initial, any, final };
  }

  private wholeValue(): Buffer {
    const start = this.position;
    const [value, ...rest] = this.valueParts();
    if (rest.length > 0) this.fail('"*" works only after a plain "="; write a real asterisk as \\2a', start);
    return value;
  }

  /** The value, split at each wildcard. */
  private valueParts(): [Buffer, ...Buffer[]] {
    const start = this.position;
    const written = this.take(VALUE)?.[0] ?? '';
    if (this.text[this.position] === '(') {
      this.fail('a ")" is missing before this "(", or write parentheses in a value as \\28 and \\29');
    }
    const badEscape = written.search(/\\(?![0-9a-f]{2})/i);
    if (badEscape >= 0) {
      this.fail('a backslash needs two hex digits after it; write a real one as \\5c', start + badEscape);
    }
    const [first = '', ...rest] = joinLines(written).split('*');
    return [unescapeValue(first), ...rest.map(unescapeValue)];
  }

  /** The next character that is not white space. */
  private next(): string | undefined {
    this.take(SPACE);
    return this.text[this.position];
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text);
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  private fail(cause: string, position = this.position): never {
    throw new Error(`at character ${position + 1}: ${cause}`);
  }
}

/** A line break inside a value is one space, as in YAML. */
function joinLines(written: string): string {
  const lines = written.split(/[\r\n]/);
  if (lines.length === 1) return written;
  return lines
    .map((line) => line.trim())
    .filter((line) => line !== '')
    .join(' ');
}

function unescapeValue(written: string): Buffer {
  const pieces = written.split(/\\([0-9a-f]{2})/i);
  return Buffer.concat(pieces.map((piece, index) => Buffer.from(piece, index % 2 === 0 ? 'utf8' : 'hex')));
}
