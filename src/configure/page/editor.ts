import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { isMapping } from '../../config/raw.js';
import { isWithin, parentOf, valueAt } from '../paths.js';
import type { Draft, FieldSchema, Findings, Issue, OpenedFile, Setup } from '../protocol.js';
import { call } from './api.js';
import { Job } from './job.js';
import { schemaAt } from './schema.js';
import { ManifestText, startingText } from './yaml/manifest-text.js';
import type { NodeEditor } from './yaml/node-editor.js';

/** Everything that the page knows. The manifest's text is the one source of what the fields show. */
export class Editor {
  /** Redraws the page. */
  onChange = (): void => undefined;

  file: OpenedFile;
  source: ManifestText;
  /** Absent until the first check has answered. */
  findings?: Findings;
  /** Typed passwords. They live here and in requests, never in `source`. */
  secrets: Record<string, string> = {};
  /** The field that was last in use, which the manifest pane marks. */
  activePath?: string;
  /** Finds the control that takes the focus once the coming redraw has made it. */
  focusNext?: () => HTMLElement | null | undefined;

  /** Where the sync is to run. The manifest has no field for it, so at first it is judged from the others. */
  inCluster: boolean;
  sampleIndex = 0;

  readonly jobs = {
    'test/directory': new Job('test/directory', this),
    'test/target': new Job('test/target', this),
    'test/notifications': new Job('test/notifications', this),
    simulate: new Job('simulate', this),
  };

  private readonly untouchedText: string;
  private readonly revealed = new Set<string>();
  private doubted: readonly { readonly issue: Issue; readonly value: string }[] = [];

  constructor(readonly setup: Setup) {
    this.file = setup.file;
    this.untouchedText = startingText(setup.file.text ?? '', setup.file.path);
    this.source = new ManifestText(this.untouchedText);
    this.inCluster =
      this.has('metadata.namespace') || /KeyRef|claimName/.test(JSON.stringify(this.source.manifest));
    if (this.untouchedText === setup.file.text) this.revealed.add('spec').add('metadata');
  }

  get draft(): Draft {
    return { manifest: this.source.manifest, secrets: this.secrets, sampleIndex: this.sampleIndex };
  }

  /** What --name must be given, where the file holds several syncs. */
  get nameInFile(): string | undefined {
    const parts = [this.value('metadata.namespace'), this.value('metadata.name')];
    return this.source.names.length > 1
      ? parts.filter((part) => typeof part === 'string').join('/')
      : undefined;
  }

  setInCluster(inCluster: boolean): void {
    this.inCluster = inCluster;
    this.onChange();
  }

  get isSaved(): boolean {
    return this.source.text === this.file.text;
  }

  get hasUnsavedWork(): boolean {
    return (
      this.source.text !==
      (this.file.version === this.setup.file.version ? this.untouchedText : this.file.text)
    );
  }

  schema(path: string): FieldSchema {
    return schemaAt(this.setup.schema, path) ?? {};
  }

  /** The value in the file. An absent list reads as its default, whose items can then be edited. */
  value(path: string): unknown {
    const list = this.defaultedList(path);
    return list
      ? valueAt({ list: this.schema(list).default }, `list${path.slice(list.length)}`)
      : this.written(path);
  }

  has(path: string): boolean {
    return this.written(path) !== undefined;
  }

  set(path: string, value: unknown): void {
    this.edit(path, (nodes) => nodes.set(path, value));
  }

  move(path: string, to: number): void {
    this.edit(path, (nodes) => nodes.move(path, to));
  }

  /** Also removes the parents that this leaves empty, where empty and absent mean the same. */
  remove(path: string): void {
    if (this.value(path) === undefined) return;
    this.edit(path, (nodes) => nodes.remove(path));
    this.secrets = Object.fromEntries(
      Object.entries(this.secrets).filter(([field]) => !isWithin(field, path)),
    );
    const parent = parentOf(path);
    if (isEmpty(this.written(parent)) && isEmpty(this.schema(parent).default)) this.remove(parent);
  }

  setSource(source: ManifestText): void {
    if (source.index !== this.source.index) this.secrets = {};
    this.source = source;
    this.onChange();
  }

  setSecret(path: string, value: string): void {
    this.secrets = { ...this.secrets, [path]: value };
    this.onChange();
  }

  setFindings(findings: Findings): void {
    this.findings = findings;
    this.onChange();
  }

  /** What the directory has shown against fields that are valid as written. */
  setDoubts(issues: readonly Issue[]): void {
    this.doubted = issues.map((issue) => ({ issue, value: JSON.stringify(this.written(issue.path)) }));
    this.onChange();
  }

  /** Each lasts until its field is edited. A default is not doubted. */
  get doubts(): Issue[] {
    return this.doubted
      .filter(({ issue: { path }, value }) => this.has(path) && JSON.stringify(this.written(path)) === value)
      .map(({ issue }) => issue);
  }

  activate(path: string | undefined): void {
    if (path === this.activePath) return;
    this.activePath = path;
    this.onChange();
  }

  /** Brings the field into view, and then gives the focus to the control that `find` returns. */
  focus(path: string, find: Editor['focusNext']): void {
    this.activePath = path;
    this.focusNext = find;
    this.onChange();
  }

  /** A new form is not covered in errors: each shows once its field was left, or something needed it. */
  reveal(...paths: string[]): void {
    for (const path of paths) this.revealed.add(path);
    this.onChange();
  }

  visibleIssues(): Issue[] {
    const revealed = [...this.revealed];
    return (this.findings?.issues ?? []).filter(({ path }) => revealed.some((top) => isWithin(path, top)));
  }

  async save(): Promise<void> {
    const { text } = this.source;
    const { version } = await call('save', { text, version: this.file.version });
    this.file = { ...this.file, text, version };
    this.reveal('spec', 'metadata');
  }

  private written(path: string): unknown {
    return valueAt(this.source.manifest, path);
  }

  private defaultedList(path: string): string | undefined {
    const list = path.replace(/\[\d+\].*/, '');
    const fallback = this.schema(list).default;
    return !this.has(list) && Array.isArray(fallback) && fallback.length > 0 ? list : undefined;
  }

  private edit(path: string, change: (nodes: NodeEditor) => void): void {
    const list = this.defaultedList(path);
    this.setSource(
      this.source.edit((nodes) => {
        if (list) nodes.set(list, this.schema(list).default);
        change(nodes);
      }),
    );
  }
}

function isEmpty(value: unknown): boolean {
  return (Array.isArray(value) || isMapping(value)) && Object.keys(value).length === 0;
}

export const EditorContext = createContext<Editor | undefined>(undefined);

export function useEditor(): Editor {
  const editor = useContext(EditorContext);
  if (!editor) throw new Error('useEditor is for components inside the App.');
  return editor;
}
