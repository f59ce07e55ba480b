import { messageOf } from '../../common/errors.js';
import type { CheckStep } from '../../model/check.js';

/** Plain text is what a step found when all is well. */
export type Finding = string | Omit<CheckStep, 'name'>;

export const warns = (detail: string): Finding => ({ ok: true, warns: true, detail });
export const fails = (detail: string): Finding => ({ ok: false, detail });

export class Steps {
  readonly all: CheckStep[] = [];

  add(name: string, finding: Finding): boolean {
    const step = typeof finding === 'string' ? { name, ok: true, detail: finding } : { name, ...finding };
    this.all.push(step);
    return step.ok;
  }

  /** What `action` throws is a failure. */
  async run(name: string, action: () => Promise<Finding>): Promise<boolean> {
    return this.add(name, await action().catch((error: unknown) => fails(messageOf(error))));
  }
}
