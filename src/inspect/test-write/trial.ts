// `dirsync test --write`: the service itself shows which writes it keeps. Where the target names a setting that
// would mend a write, the trial goes on with that setting, so that the advice is whole and has been tried.
import { messageOf, WriteError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { Spec } from '../../config/schema/manifest.js';
import { openDirectory } from '../../directory/open.js';
import { openTarget } from '../../targets/open.js';
import type { Target, TargetState } from '../../targets/target.js';
import { isThrowaway } from './names.js';
import { needsOf } from './needs.js';
import { Throwaways } from './throwaways.js';
import { REMOVALS, type Write, writesFor } from './writes.js';

export type Overrides = Readonly<Record<string, unknown>>;

export interface WriteResult {
  readonly name: string;
  /** `NotSent`: the manifest or the profile already says that the service lacks it. */
  readonly outcome: 'Kept' | 'NotKept' | 'NotSent' | 'Failed';
  /** Those that this write showed to be needed. */
  readonly overrides: Overrides;
  readonly error?: string;
}

export interface TrialListener {
  /** Before the first write. */
  onNotes(notes: readonly string[]): void;
  onResult(result: WriteResult): void;
}

export interface TrialResult {
  /** To be added to the manifest's. */
  readonly overrides: Overrides;
  /** What is still on the service, and should not be. */
  readonly leftBehind: readonly string[];
}

const MAX_ATTEMPTS = 8;

/** Throws only before it writes. `context.signal` ends the trial, but not the removal of what it made. */
export async function tryWrites(
  spec: Spec,
  context: RunContext,
  listener: TrialListener,
): Promise<TrialResult> {
  const wanted = await (await openDirectory(spec, context)).read();
  const reading = new AbortController();
  const abortReading = (): void => reading.abort();
  const ownContext = { ...context, signal: reading.signal };
  const target = await openTarget(spec, ownContext);
  let trial: Trial | undefined;
  try {
    context.signal.addEventListener('abort', abortReading);
    const state = await target.read();
    context.signal.removeEventListener('abort', abortReading);
    const writes = writesFor(needsOf(spec, wanted, state));
    listener.onNotes(target.trialNotes ?? []);
    trial = new Trial(spec, ownContext, new Throwaways(target, state), listener);
    return await trial.run(writes, context.signal);
  } finally {
    await (trial?.throwaways.target ?? target).close();
  }
}

class Trial {
  private overrides: Overrides = {};
  private readonly firstState: TargetState;
  /** A create whose answer was lost may have made something that we have no id for. */
  private mayHaveStrays = false;
  private isOutage = false;

  constructor(
    private readonly spec: Spec,
    private readonly context: RunContext,
    readonly throwaways: Throwaways,
    private readonly listener: TrialListener,
  ) {
    this.firstState = throwaways.state;
  }

  async run(writes: readonly Write[], signal: AbortSignal): Promise<TrialResult> {
    const { throwaways } = this;
    throwaways.target.takeWarnings?.();
    const leftBehind = await this.clearUp(throwaways.state);
    for (const write of writes) if (!signal.aborted && !this.isOutage) await this.tryWrite(write);
    for (const write of REMOVALS) await this.tryWrite(write);
    if (throwaways.group) leftBehind.push(`the group ${throwaways.group.name}`);
    if (throwaways.account) leftBehind.push(`the account ${throwaways.account.address}`);
    if (this.mayHaveStrays && leftBehind.length === 0) {
      const state = await throwaways.target.read().catch(() => undefined);
      leftBehind.push(...(state ? await this.clearUp(state) : ['perhaps something named dirsync-test-…']));
    }
    return { overrides: this.overrides, leftBehind };
  }

  private async tryWrite(write: Write): Promise<void> {
    const { throwaways } = this;
    const isHeld = (state: TargetState): boolean =>
      write.isHeld?.(state.capabilities, state, throwaways) ?? true;
    let overrides: Overrides = {};
    const report = (outcome: WriteResult['outcome'], error?: string): void =>
      this.listener.onResult({ name: write.name, outcome, overrides, error });
    if (write.on && !throwaways[write.on]) return;
    for (let attempt = 1; isHeld(throwaways.state); attempt++) {
      const { errors, advice } = await this.attempt(write);
      if (errors.length === 0) return report('Kept');
      const isNew = JSON.stringify(merge(this.overrides, advice)) !== JSON.stringify(this.overrides);
      if (!isNew || attempt === MAX_ATTEMPTS) return report('Failed', errors.join(' '));
      overrides = merge(overrides, advice);
      this.overrides = merge(this.overrides, advice);
      const failure = await this.reopen().catch(messageOf);
      if (typeof failure === 'string') return report('Failed', [...errors, failure].join(' '));
    }
    report(isHeld(this.firstState) ? 'NotKept' : 'NotSent');
  }

  private async attempt(write: Write): Promise<{ errors: string[]; advice: Overrides }> {
    const faults: { message: string; overrides?: Overrides }[] = [];
    try {
      await write.run(this.throwaways);
    } catch (error) {
      const options = error instanceof WriteError ? error.options : {};
      faults.push({ message: messageOf(error), overrides: options.overrides });
      this.isOutage ||= options.isOutage === true && !options.overrides;
      this.mayHaveStrays ||= write.on === undefined;
    }
    const warnings = this.throwaways.target.takeWarnings?.() ?? [];
    const losses = warnings.filter(({ code, overrides }) => code === 'FieldDropped' || overrides);
    // The target's own words name the fix, where ours only name the loss.
    const all = [...losses, ...faults];
    return {
      errors: all.map(({ message }) => message),
      advice: all.reduce<Overrides>((sum, { overrides }) => merge(sum, overrides ?? {}), {}),
    };
  }

  /** The old target stays until the new one has been read, so that there is always one to remove with. */
  private async reopen(): Promise<void> {
    const { throwaways } = this;
    const target = await openTarget(withOverrides(this.spec, this.overrides), this.context);
    let closing: Target = target;
    try {
      throwaways.state = await target.read();
      target.takeWarnings?.();
      [closing, throwaways.target] = [throwaways.target, target];
    } finally {
      await closing.close();
    }
  }

  /** Removes what an earlier trial left. Returns what it could not. */
  private async clearUp({ accounts, groups, capabilities }: TargetState): Promise<string[]> {
    const { target } = this.throwaways;
    const { syncId } = this.spec;
    const left: string[] = [];
    const remove = async (what: string, removal: Promise<void>): Promise<void> => {
      const error = await removal.then(() => undefined, messageOf);
      const outcome = error === undefined ? 'Kept' : 'Failed';
      this.listener.onResult({ name: `Delete the leftover ${what}`, outcome, overrides: {}, error });
      if (error !== undefined) left.push(`the ${what}`);
    };
    for (const group of groups) {
      if (isThrowaway(group.key, group.name, syncId))
        await remove(`group ${group.name}`, target.deleteGroup(group));
    }
    for (const account of accounts) {
      const isDeleted = capabilities.deletion === 'Deactivates' && account.suspension !== 'None';
      if (isDeleted || account.isAdmin || !isThrowaway(account.key, account.address, syncId)) continue;
      await remove(`account ${account.address}`, target.deleteAccount(account));
    }
    return left;
  }
}

/** A list says what the service holds, so two of them leave what both have. */
function merge(known: Overrides, more: Overrides): Overrides {
  const entries = Object.entries(more).map(([name, value]): [string, unknown] => {
    const before = known[name];
    return [
      name,
      Array.isArray(before) && Array.isArray(value) ? before.filter((item) => value.includes(item)) : value,
    ];
  });
  return { ...known, ...Object.fromEntries(entries) };
}

function withOverrides(spec: Spec, overrides: Overrides): Spec {
  const { scim } = spec.target;
  return {
    ...spec,
    target: { ...spec.target, scim: scim && { ...scim, overrides: { ...scim.overrides, ...overrides } } },
  };
}
