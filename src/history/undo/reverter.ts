import { REDACTED } from '../../common/redaction.js';
import { without } from '../../common/collections.js';
import { type DetailValue, formatValue, isSameValue } from '../../model/details.js';
import type { Problem } from '../../model/problem.js';

/** Takes back the values of one account or group, one by one. A value that someone has set since is left alone. */
export class Reverter<Thing> {
  readonly problems: Problem[] = [];

  constructor(
    private readonly was: Thing,
    private readonly became: readonly Thing[],
    private readonly now: Thing,
    private readonly name: string,
  ) {}

  value<Value extends DetailValue | undefined>(field: string, of: (thing: Thing) => Value): Value {
    const [was, now] = [of(this.was), of(this.now)];
    const written = this.became.map(of).filter((value) => !isSameValue(value, was));
    if (written.length === 0 || isSameValue(now, was)) return now;
    if (!written.some((value) => isSameValue(value, now))) {
      this.leave(
        'ChangedSince',
        `its ${field} has changed since the run, to "${formatValue(now)}", and stays so. Before the run it was "${formatValue(was)}".`,
      );
    } else if (formatValue(was).includes(REDACTED)) {
      this.leave('NotUndone', `its ${field} held a secret, which the history does not keep. Set it by hand.`);
    } else return was;
    return now;
  }

  /** Item by item, so that what others have added stays. Sorted. */
  list(of: (thing: Thing) => readonly string[] | undefined): string[] {
    const [was = [], made = [], now = []] = [this.was, this.became.at(-1) ?? this.was, this.now].map(of);
    const lost = without(was, made).filter((item) => !item.includes(REDACTED));
    return [...new Set([...without(now, without(made, was)), ...lost])].sort();
  }

  leave(code: 'ChangedSince' | 'NotUndone', why: string): void {
    this.problems.push(leftAlone(code, this.name, why));
  }
}

export function leftAlone(code: 'ChangedSince' | 'NotUndone', name: string, why: string): Problem {
  return { code, address: name.includes('@') ? name : undefined, message: `${name}: ${why}` };
}
