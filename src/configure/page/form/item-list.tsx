import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useEditor } from '../editor.js';
import type { ManifestText } from '../yaml/manifest-text.js';
import { type LiveCounts, MatchCount } from './counts.js';
import { Messages } from './frame.js';

interface ItemListProps {
  readonly path: string;
  /** Capitalised: "Rule". */
  readonly noun: string;
  readonly newItem: object;
  /** What it means to have none. */
  readonly empty: string;
  readonly counts: LiveCounts;
  readonly fields: (path: string) => ComponentChildren;
}

function ItemButtons(props: {
  list: string;
  index: number;
  length: number;
  name: string;
  onRemove: () => void;
}): VNode {
  const { list, index, length, name } = props;
  const editor = useEditor();
  const moveButton = (direction: string, to: number, arrow: string): VNode => {
    const canMove = to >= 0 && to < length;
    const move = (): void => {
      if (!canMove) return;
      editor.move(`${list}[${index}]`, to);
      editor.focusNext = () => document.getElementById(`${list}[${to}]:${direction}`);
    };
    return (
      <button
        type="button"
        class="quiet"
        id={`${list}[${index}]:${direction}`}
        aria-label={`Move ${name} ${direction}`}
        title={`Move ${direction}`}
        aria-disabled={!canMove}
        onClick={move}
      >
        {arrow}
      </button>
    );
  };
  return (
    <div class="actions">
      {moveButton('up', index - 1, '↑')}
      {moveButton('down', index + 1, '↓')}
      <button type="button" class="quiet" aria-label={`Remove ${name}`} onClick={props.onRemove}>
        Remove
      </button>
    </div>
  );
}

/** Rules or exclusions: added, edited, reordered and counted. */
export function ItemList({ path, noun, newItem, empty, counts, fields }: ItemListProps): VNode {
  const editor = useEditor();
  const value = editor.value(path);
  const items: unknown[] = Array.isArray(value) ? value : [];
  const [removal, setRemoval] = useState<{ before: ManifestText; after: ManifestText; index: number }>();
  const focusOnAdd = (): void => void (editor.focusNext = () => document.getElementById(`${path}:add`));
  const remove = (index: number): void => {
    const before = editor.source;
    editor.remove(`${path}[${index}]`);
    setRemoval({ before, after: editor.source, index });
    focusOnAdd();
  };
  const undo = (before: ManifestText): void => {
    editor.setSource(before);
    focusOnAdd();
  };
  const add = (): void => {
    editor.set(`${path}[${items.length}]`, newItem);
    editor.focusNext = () =>
      document.getElementById(`${path}[${items.length}]`)?.querySelector<HTMLElement>('input, textarea');
  };
  return (
    <div class="stack" id={path}>
      {items.length === 0 && <p class="empty">{empty}</p>}
      {items.map((_, index) => (
        <div class="card item" id={`${path}[${index}]`} role="group" aria-label={`${noun} ${index + 1}`}>
          <div class="heading">
            <h2>
              {noun} {index + 1}
            </h2>
            <ItemButtons
              list={path}
              index={index}
              length={items.length}
              name={`${noun.toLowerCase()} ${index + 1}`}
              onRemove={() => remove(index)}
            />
          </div>
          {fields(`${path}[${index}]`)}
          <Messages path={`${path}[${index}]`} />
          <MatchCount path={`${path}[${index}]`} counts={counts} />
        </div>
      ))}
      <Messages path={path} />
      <div class="actions">
        <button type="button" id={`${path}:add`} onClick={add}>
          <span aria-hidden="true">+</span> Add {noun.toLowerCase()}
        </button>
        {removal?.after === editor.source && (
          <button type="button" class="quiet" onClick={() => undo(removal.before)}>
            Put back {noun.toLowerCase()} {removal.index + 1}
          </button>
        )}
      </div>
    </div>
  );
}
