// Some services answer a write as if they had stored it all. One account is read back before the rest go out.
import { sameItems } from '../common/collections.js';
import type { AccountValues } from '../model/account.js';
import type { Step } from '../plan/step.js';

/** The account that a step writes, if reading it back would show whether address, key and aliases stick. */
export function probeOf({ write, undo }: Step): { id: string; after: AccountValues } | undefined {
  if (write.action === 'createAccount') return write;
  if (write.action !== 'updateAccount' || undo) return undefined;
  const { before, after } = write;
  const isTelling =
    before.key !== after.key || before.address !== after.address || !sameItems(before.aliases, after.aliases);
  return isTelling ? { id: before.id, after } : undefined;
}

/** Moves to the front the step that would show the most. Undefined when no step would show anything. */
export function withProbeFirst(steps: readonly Step[]): readonly Step[] | undefined {
  let best: Step | undefined;
  let bestScore = 0;
  for (const step of steps) {
    const after = probeOf(step)?.after;
    if (!after) continue;
    const score =
      step.dependsOn.length > 0
        ? 1
        : 2 + (after.key ? 4 : 0) + (after.aliases.length > 0 ? 2 : 0) + (after.org ? 1 : 0);
    if (score > bestScore) [best, bestScore] = [step, score];
  }
  if (!best) return undefined;
  return best.dependsOn.length > 0 ? steps : [best, ...steps.filter((step) => step !== best)];
}
