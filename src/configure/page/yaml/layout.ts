// The yaml package keeps comments but not spacing. These keep an edit's diff as small as the edit.
import { type Document, isCollection, isNode, isPair, isScalar, parse, visit } from 'yaml';

/**
 * The parser gives a list both the comment after its key and the one above its first item. This hands each
 * back to its owner, so that the first stays where it is and the second moves with the item.
 */
export function attachComments(document: Document, source: string): void {
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || !key.range || !isCollection(value) || value.flow || !value.commentBefore) return;
      const lines = value.commentBefore.split('\n');
      const restOfLine = source.slice(key.range[1], source.indexOf('\n', key.range[1]));
      if (restOfLine.includes('#')) key.comment = lines.shift();
      const [first] = value.items;
      const owner = isPair(first) ? first.key : first;
      if (!isNode(owner)) return;
      if (lines.length > 0) owner.commentBefore = lines.join('\n');
      value.commentBefore = undefined;
    },
  });
}

/**
 * Prints a document's contents in the manner of `original`, which is their part of `source`: with its
 * indentation, spacing and line ends, or as JSON.
 */
export function printLike(document: Document, original: string, source: string): string {
  const printed = isJson(original)
    ? JSON.stringify(document.toJS({ maxAliasCount: -1 }), null, indentOf(original))
    : printYaml(document, original, source);
  const ended = printed.replace(/\n$/, '') + (original.endsWith('\n') ? '\n' : '');
  return original.includes('\r\n') ? ended.replaceAll('\n', '\r\n') : ended;
}

function printYaml(document: Document, original: string, source: string): string {
  const plain = printContents(document, original);
  const familiar = restoreSpacing(printWithFolds(document, original, source) ?? plain, original);
  return familiar === plain || meanTheSame(familiar, plain) ? familiar : plain;
}

/** An unchanged text that was folded over several lines, as long filters are, stays folded where it was. */
function printWithFolds(document: Document, original: string, source: string): string | undefined {
  const copy = document.clone();
  const folded: string[] = [];
  visit(copy, {
    Scalar(_, node) {
      if (!node.range || node.comment || node.source !== node.value || node.type === 'BLOCK_LITERAL') return;
      const text = source.slice(node.range[0], node.range[1]).replaceAll('\r', '').trimEnd();
      if (text.includes('\n'))
        Object.assign(node, { type: 'PLAIN', value: `__fold${folded.push(text) - 1}__` });
    },
  });
  if (folded.length === 0) return undefined;
  return printContents(copy, original).replace(/__fold(\d+)__/g, (_, index) => folded[Number(index)] ?? '');
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const indentOf = (text: string): number => /^ +(?=["\w])/m.exec(text)?.[0].length ?? 2;

function printContents(document: Document, original: string): string {
  // What stands before and after the contents is outside the text that is replaced.
  document.commentBefore = document.comment = null;
  if (document.contents) document.contents.commentBefore = null;
  if (document.directives) document.directives.docEnd = false;
  const [first] = isCollection(document.contents) ? document.contents.items : [];
  if (isPair(first) && isNode(first.key))
    Object.assign(first.key, { commentBefore: null, spaceBefore: false });
  return document.toString({
    directives: false,
    indent: indentOf(original),
    indentSeq: !/^( *)\w+:\s*\n\1- /m.test(original),
    flowCollectionPadding: original.includes('{ '),
    lineWidth: 0,
  });
}

const withoutSpacing = (line: string): string => line.replace(/(?<=\S)\s+/g, '');

/** Puts back each original line that differs only in spacing, unless that would change a value. */
function restoreSpacing(printed: string, original: string): string {
  const originals = new Map(original.split(/\r?\n/).map((line) => [withoutSpacing(line), line]));
  return printed
    .split('\n')
    .map((line) => {
      const before = originals.get(withoutSpacing(line));
      return before !== undefined && before !== line && meanTheSame(before, line) ? before : line;
    })
    .join('\n');
}

function meanTheSame(a: string, b: string): boolean {
  const read = (yaml: string): string => JSON.stringify(parse(yaml, { logLevel: 'error' }));
  try {
    return read(a) === read(b);
  } catch {
    return false;
  }
}
