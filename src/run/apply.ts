import { messageOf } from '../common/errors.js';
import type { RunContext } from '../config/context.js';
import type { Plan } from '../plan/plan.js';
import type { Step } from '../plan/step.js';
import type { Capabilities } from '../model/capabilities.js';
import type { Target } from '../targets/target.js';
import { applyMembers } from './apply-members.js';
import { Results } from './results.js';
import { probeOf, withProbeFirst } from './probe.js';
import { describeWrite, Writer } from './write.js';

/** Carries out a plan. A failed write holds back only the steps that depend on it. Never throws. */
export async function applyPlan(
  plan: Plan,
  target: Target,
  capabilities: Capabilities,
  context: RunContext,
): Promise<Results> {
  const results = new Results(context, plan.changes.length);
  const applier = new Applier(target, results, capabilities.memberChunk, context);
  for (const stage of plan.stages) await applier.runStage(stage);
  await applier.undoIdleParking(plan.stages.flat());
  try {
    await target.commit?.();
  } catch (error) {
    results.failed(plan.changes, { text: 'save the changes' }, error);
  }
  return results;
}

class Applier {
  readonly writer: Writer;
  readonly #inFlight = new Map<Step, Promise<void>>();
  readonly #unmade = new Set<Step>();
  #needsProbe: boolean;

  constructor(
    readonly target: Target,
    readonly results: Results,
    readonly memberChunk: number,
    private readonly context: RunContext,
  ) {
    this.writer = new Writer(target);
    this.#needsProbe = target.confirm !== undefined;
  }

  async runStage(stage: readonly Step[]): Promise<void> {
    const probing = this.#needsProbe ? withProbeFirst(stage) : undefined;
    const queue = (probing ?? stage).values();
    if (probing) await this.#probe(queue);
    // The workers share the queue. A step comes after those that it depends on, so none waits for ever.
    const work = async (): Promise<void> => {
      for (const step of queue) {
        const running = this.#run(step);
        this.#inFlight.set(step, running);
        await running;
        this.#inFlight.delete(step);
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.target.concurrency, stage.length) }, work));
  }

  /** An account whose swap went no further gets its address back, in place of waiting for the next run. */
  async undoIdleParking(steps: readonly Step[]): Promise<void> {
    if (this.#unmade.size === 0) return;
    const used = new Set(
      steps.filter((step) => !this.#unmade.has(step)).flatMap(({ dependsOn }) => dependsOn),
    );
    for (const step of steps) {
      if (step.undo && !this.#unmade.has(step) && !used.has(step))
        await this.#run({ write: step.undo, changes: [], dependsOn: [] });
    }
  }

  /** Takes steps one at a time until an account has been written and read back. */
  async #probe(queue: Iterator<Step, undefined>): Promise<void> {
    while (this.#needsProbe) {
      const step = queue.next().value;
      if (!step) return;
      await this.#run(step);
      const probe = this.#unmade.has(step) ? undefined : probeOf(step);
      const id = probe && this.writer.realId(probe.id);
      if (!probe || id === undefined) continue;
      this.#needsProbe = false;
      await this.target
        .confirm?.(id, probe.after)
        .catch((error: unknown) => this.results.stop(messageOf(error)));
    }
  }

  async #run(step: Step): Promise<void> {
    const { write, changes, dependsOn } = step;
    for (const earlier of dependsOn) await this.#inFlight.get(earlier);
    if (dependsOn.some((earlier) => this.#unmade.has(earlier)) || !this.results.mayWrite()) {
      this.#unmade.add(step);
      return this.results.notTried(changes);
    }
    if (write.action === 'changeMembers') return applyMembers(write, changes, this);
    try {
      await this.writer.send(write);
      this.results.made(changes);
      if (this.context.log.isLevelEnabled('debug'))
        this.context.log.debug(`Done: ${describeWrite(write).text}`);
    } catch (error) {
      this.#unmade.add(step);
      this.results.failed(changes, describeWrite(write), error);
    }
  }
}
