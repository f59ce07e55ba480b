import type { ChangeKind } from '../../../model/change.js';
import { KIND_WORDS } from '../../../report/changes.js';
import { capitalised } from '../schema.js';

const TONES = { '+': 'adds', '~': 'changes', '-': 'removes' };

/** The class that colours a kind of change. */
export const toneOf = (kind: ChangeKind): string => TONES[KIND_WORDS[kind].sign];

export function labelOfKind(kind: ChangeKind): string {
  const { verb, noun } = KIND_WORDS[kind];
  return capitalised(noun ? `${verb} ${noun[0]}` : verb);
}
