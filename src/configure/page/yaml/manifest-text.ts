import { type Document, isNode, parseAllDocuments } from 'yaml';
import { listAt, type Segment, segmentsOf, valueAt } from '../../paths.js';
import { attachComments, printLike } from './layout.js';
import { NodeEditor } from './node-editor.js';

// kubectl reads YAML 1.1, where a bare `no` is false, so new values are quoted for both versions.
const OPTIONS = { merge: true, compat: 'yaml-1.1', logLevel: 'error' } as const;

interface Place {
  readonly document: Document.Parsed;
  /** The way to the resource within its document: not empty in a `kind: List`. */
  readonly root: Segment[];
  readonly value: unknown;
}

/** A file's text, and the DirectorySync in it that is being edited. An edit makes a new one. */
export class ManifestText {
  readonly text: string;
  /** Every DirectorySync in the file. */
  readonly names: string[];
  readonly index: number;
  readonly manifest: unknown;
  private readonly place: Place;

  /** Throws when the text is not YAML, or holds no DirectorySync. */
  constructor(text: string, index = 0) {
    const places = findManifests(text);
    this.index = Math.min(index, places.length - 1);
    const place = places[this.index];
    if (!place) throw new Error('No document here has kind: DirectorySync.');
    this.text = text;
    this.place = place;
    this.manifest = place.value;
    this.names = places.map(({ value }) => String(valueAt(value, 'metadata.name')));
  }

  /** Only the one document is printed anew. The rest of the file stays byte for byte. */
  edit(change: (editor: NodeEditor) => void): ManifestText {
    const document = this.place.document.clone();
    const { start, end } = this.bounds();
    attachComments(document, this.text);
    change(new NodeEditor(document, this.place.root));
    const printed = printLike(document, this.text.slice(start, end), this.text);
    return new ManifestText(this.text.slice(0, start) + printed + this.text.slice(end), this.index);
  }

  /** The lines, counted from 0, of the field's value, if it is in the text. */
  linesOf(path: string): { first: number; last: number } | undefined {
    const node = this.place.document.getIn([...this.place.root, ...segmentsOf(path)], true);
    if (!isNode(node) || !node.range) return undefined;
    const lineAt = (offset: number): number => this.text.slice(0, offset).split('\n').length - 1;
    const [start, end] = node.range;
    return { first: lineAt(start), last: lineAt(Math.max(start, end - 1)) };
  }

  private bounds(): { start: number; end: number } {
    const [contentStart = 0, end = this.text.length] = this.place.document.contents?.range ?? [];
    const indent = /[ \t]*$/.exec(this.text.slice(0, contentStart))?.[0] ?? '';
    return { start: contentStart - indent.length, end };
  }
}

function findManifests(text: string): Place[] {
  return parseAllDocuments(text, OPTIONS)
    .flatMap((document): Place[] => {
      const [error] = document.errors;
      if (error) throw new Error(error.message.split('\n')[0]?.replace(/:$/, '.'));
      const value: unknown = document.toJS({ maxAliasCount: 10_000 });
      const items = listAt(value, 'items').map((item, index) => ({
        document,
        root: ['items', index],
        value: item,
      }));
      return [{ document, root: [], value }, ...items];
    })
    .filter(({ value }) => valueAt(value, 'kind') === 'DirectorySync');
}

/** The text to start from: the file, with an empty DirectorySync added if it has none. */
export function startingText(fileText: string, filePath: string): string {
  if (findManifests(fileText).length > 0) return fileText;
  const stem = filePath.replace(/^.*[/\\]|\.\w+$/g, '').toLowerCase();
  const name = /^[a-z]([-a-z0-9]*[a-z0-9])?$/.test(stem) ? stem : 'staff';
  const before = fileText.trim() === '' ? '' : `${fileText.trimEnd()}\n---\n`;
  return `${before}apiVersion: dirsync.dev/v1alpha1
kind: DirectorySync
metadata:
  name: ${name}
spec:
  source:
    ldap: {}
  users:
    rules: []
  target:
    scim: {}
  removal:
    graceDays: 30
`;
}
