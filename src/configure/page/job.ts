import { isWithin, valueAt } from '../paths.js';
import type { Draft, Routes } from '../protocol.js';
import { call, type Refused, toRefused } from './api.js';

/** The parts of the manifest on which each job's answer depends. */
const INPUTS = {
  'test/directory': ['spec.source.ldap', 'spec.source.ldif'],
  'test/target': ['spec.target.scim', 'spec.target.google', 'spec.target.files', 'spec.proxy'],
  'test/notifications': ['spec.notifications', 'spec.proxy'],
  simulate: ['spec'],
};

export type JobName = keyof typeof INPUTS;

/** What a job needs of the editor. */
interface JobOwner {
  readonly draft: Draft;
  onChange(): void;
  reveal(...paths: string[]): void;
}

/** A request that a button starts. It outlives its step, so that one can look elsewhere meanwhile. */
export class Job<Name extends JobName> {
  answer?: Routes[Name]['answer'];
  /** How many times it has ended. */
  runs = 0;
  private controller?: AbortController;
  private inputs = '';
  private refused?: { readonly refusal: Refused; readonly draft: string };

  constructor(
    private readonly name: Name,
    private readonly editor: JobOwner,
  ) {}

  get isBusy(): boolean {
    return this.controller !== undefined;
  }

  /** Whether the settings have changed since the answer. */
  get isStale(): boolean {
    return this.answer !== undefined && this.inputs !== this.currentInputs();
  }

  /** Why it could not start. It goes with the next edit, which may have mended that. */
  get refusal(): Refused | undefined {
    return this.refused && this.refused.draft === JSON.stringify(this.editor.draft)
      ? this.refused.refusal
      : undefined;
  }

  async start(): Promise<void> {
    if (this.isBusy) return;
    const { signal } = (this.controller = new AbortController());
    this.answer = this.refused = undefined;
    this.inputs = this.currentInputs();
    this.editor.onChange();
    try {
      this.answer = await call(this.name, this.editor.draft, signal);
    } catch (error) {
      if (!signal.aborted)
        this.refused = { refusal: toRefused(error), draft: JSON.stringify(this.editor.draft) };
    }
    this.controller = undefined;
    this.runs++;
    this.editor.reveal(...(this.refusal?.issues ?? []).map(({ path }) => path));
  }

  cancel(): void {
    this.controller?.abort();
  }

  private currentInputs(): string {
    const { manifest, secrets } = this.editor.draft;
    const paths = INPUTS[this.name];
    const typed = Object.entries(secrets).filter(([field]) => paths.some((path) => isWithin(field, path)));
    return JSON.stringify([paths.map((path) => valueAt(manifest, path)), typed]);
  }
}
