import { isWithin, parentOf } from '../../paths.js';
import type { Editor } from '../editor.js';

/** The steps in order, each with the parts of the manifest that it edits. */
export const STEP_PATHS = {
  start: ['metadata'],
  target: ['spec.target', 'spec.proxy'],
  'target-exclusions': ['spec.target.exclusions'],
  directory: ['spec.source'],
  rules: ['spec.users.rules', 'spec.users'],
  attributes: ['spec.users.attributes', 'spec.users.mappings', 'spec.domains'],
  'user-exclusions': ['spec.users.exclusions'],
  'mailing-lists': ['spec.mailingLists'],
  groups: ['spec.groups'],
  notifications: ['spec.notifications'],
  limits: ['spec.removal'],
  schedule: ['spec.schedule', 'spec'],
  simulate: [],
  finish: [],
} satisfies Record<string, string[]>;

export type StepId = keyof typeof STEP_PATHS;

export const STEP_IDS = Object.keys(STEP_PATHS) as StepId[];

export function currentStep(): StepId {
  return STEP_IDS.find((id) => `#${id}` === location.hash) ?? 'start';
}

/** The step that names the field most closely. */
export function stepOf(path: string): StepId | undefined {
  return STEP_IDS.flatMap((id) => STEP_PATHS[id].map((top) => ({ id, top })))
    .filter(({ top }) => isWithin(path, top))
    .sort((a, b) => b.top.length - a.top.length)[0]?.id;
}

export function showField(editor: Editor, path: string): void {
  const step = stepOf(path);
  if (step && step !== currentStep()) history.pushState(null, '', `#${step}`);
  editor.focus(path, () => controlNear(path));
  editor.reveal(path);
}

/** The field's own control, or else the first one of the nearest object that the page shows. */
function controlNear(path: string): HTMLElement | undefined {
  const element = document.getElementById(path);
  if (element) return element.querySelector<HTMLElement>('input, select, textarea, button') ?? element;
  return path === '' ? undefined : controlNear(parentOf(path));
}
