import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

export function CopyButton({ text, what }: { text: string; what: string }): VNode {
  const [outcome, setOutcome] = useState<{ text: string; word: string }>();
  const copy = (): void =>
    void navigator.clipboard.writeText(text).then(
      () => setOutcome({ text, word: 'Copied' }),
      () => setOutcome({ text, word: 'Cannot copy' }),
    );
  return (
    <button type="button" class="quiet" onClick={copy} aria-live="polite">
      {outcome?.text === text ? outcome.word : 'Copy'}
      <span class="unseen"> {what}</span>
    </button>
  );
}

/** A shell command to paste. */
export function Command({ text }: { text: string }): VNode {
  return (
    <div class="command">
      <code>{text}</code>
      <CopyButton text={text} what="the command" />
    </div>
  );
}
