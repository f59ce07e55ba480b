import { useEffect, useState } from 'preact/hooks';
import type { Routes } from '../protocol.js';
import { call, type Refused, toRefused } from './api.js';
import { useEditor } from './editor.js';

const TYPING_PAUSE_MS = { check: 150, sample: 400, 'count/directory': 400, 'count/target': 200 };

export interface Live<Answer> {
  /** The latest, which is for older settings while `isBusy`. */
  readonly answer?: Answer;
  readonly error?: Refused;
  readonly isBusy: boolean;
}

/** Asks the server about the draft whenever `key` has changed and typing pauses. */
export function useLive<Name extends keyof typeof TYPING_PAUSE_MS>(
  name: Name,
  key: string,
): Live<Routes[Name]['answer']> {
  const editor = useEditor();
  const [latest, setLatest] = useState<{ key?: string; answer?: Routes[Name]['answer']; error?: Refused }>(
    {},
  );
  useEffect(() => {
    const controller = new AbortController();
    const ask = async (): Promise<void> => {
      const outcome = await call(name, editor.draft, controller.signal).then(
        (answer) => ({ answer }),
        (error: unknown) => ({ error: toRefused(error) }),
      );
      if (!controller.signal.aborted) setLatest({ key, ...outcome });
    };
    const timer = setTimeout(() => void ask(), latest.key === undefined ? 0 : TYPING_PAUSE_MS[name]);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [name, key]);
  return { answer: latest.answer, error: latest.error, isBusy: latest.key !== key };
}
