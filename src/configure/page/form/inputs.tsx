import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { FieldSchema } from '../../protocol.js';
import { type Editor, useEditor } from '../editor.js';
import { labelOf, textOf } from '../schema.js';
import { type FieldProps, Frame, Help, Messages, useControl } from './frame.js';

const VERBATIM = { spellcheck: false, autocomplete: 'off', autocapitalize: 'off' } as const;

function parseTyped(text: string, schema: FieldSchema): unknown {
  const takesNumbers =
    schema.type === 'integer' || schema.type === 'number' || schema['x-kubernetes-int-or-string'];
  return takesNumbers && text !== '' && String(Number(text)) === text ? Number(text) : text;
}

/** An error that appeared in mid-click would move the button from under the pointer. */
function revealAfterPress(editor: Editor, path: string): void {
  if (!document.body.matches(':active')) editor.reveal(path);
  else addEventListener('pointerup', () => setTimeout(() => editor.reveal(path)), { once: true });
}

export function TextField(
  props: FieldProps & { multiline?: boolean; suggestions?: readonly string[] },
): VNode {
  const { path, multiline, suggestions } = props;
  const editor = useEditor();
  const schema = editor.schema(path);
  const value = textOf(editor.value(path));
  const wasEdited = useRef(false);
  const attributes = {
    ...useControl(path),
    ...VERBATIM,
    value,
    placeholder: props.placeholder ?? textOf(schema.default),
    onInput: (event: { currentTarget: { value: string } }) => {
      wasEdited.current = true;
      editor.set(path, parseTyped(event.currentTarget.value, schema));
    },
    // An emptied field goes only when it is left, so that retyping it keeps its place and its comment.
    onBlur: () => {
      if (!wasEdited.current) return;
      wasEdited.current = false;
      if (editor.value(path) === '' && !props.isChosen) editor.remove(path);
      if (editor.has(path)) revealAfterPress(editor, path);
    },
  };
  return (
    <Frame {...props} label={props.label ?? labelOf(path)}>
      {multiline ? (
        <textarea {...attributes} rows={1} />
      ) : (
        <input {...attributes} type="text" list={suggestions && `${path}:suggestions`} />
      )}
      {suggestions && (
        <datalist id={`${path}:suggestions`}>
          {suggestions.map((suggestion) => (
            <option value={suggestion} />
          ))}
        </datalist>
      )}
    </Frame>
  );
}

/** A list of texts, one on each line. */
export function LinesField(props: FieldProps): VNode {
  const { path } = props;
  const editor = useEditor();
  // The list has no blank lines, but one must be able to type them.
  const [typed, setTyped] = useState<string>();
  const value = editor.value(path);
  const text = Array.isArray(value) ? value.map(textOf).join('\n') : textOf(value);
  return (
    <Frame {...props} label={props.label ?? labelOf(path)}>
      <textarea
        {...useControl(path)}
        {...VERBATIM}
        rows={1}
        value={typed ?? text}
        placeholder={props.placeholder ?? 'One on each line'}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          const lines = currentTarget.value.split('\n').map((line) => line.trim());
          editor.set(path, lines.filter(Boolean));
        }}
        onBlur={() => {
          if (typed === undefined) return;
          setTyped(undefined);
          if (text === '' && !props.isChosen) editor.remove(path);
          revealAfterPress(editor, path);
        }}
      />
    </Frame>
  );
}

/** `names` gives the words to show for the schema's values. A flag without a default is a choice of three. */
export function SelectField(props: FieldProps & { names?: Record<string, string> }): VNode {
  const { path, names } = props;
  const editor = useEditor();
  const schema = editor.schema(path);
  const options: unknown[] = schema.type === 'boolean' ? [true, false] : [...(schema.enum ?? [])];
  const value = editor.value(path) ?? schema.default;
  if (value !== undefined && !options.includes(value)) options.push(value);
  return (
    <Frame {...props} label={props.label ?? labelOf(path)}>
      <select
        {...useControl(path)}
        value={textOf(value)}
        onChange={({ currentTarget }) => {
          const chosen = options.find((option) => textOf(option) === currentTarget.value);
          if (chosen === undefined) editor.remove(path);
          else editor.set(path, chosen);
        }}
      >
        {schema.default === undefined && <option value="">Not set</option>}
        {options.map(textOf).map((option) => (
          <option value={option}>{names?.[option] ?? option}</option>
        ))}
      </select>
    </Frame>
  );
}

export function Checkbox(
  props: FieldProps & { checked: boolean; onToggle: (checked: boolean) => void },
): VNode {
  return (
    <div class="field checkbox">
      <input
        {...useControl(props.path)}
        type="checkbox"
        checked={props.checked}
        onChange={({ currentTarget }) => props.onToggle(currentTarget.checked)}
      />
      <div>
        <label for={props.path}>{props.label ?? labelOf(props.path)}</label>
        <Messages path={props.path} />
        <Help {...props} />
      </div>
    </div>
  );
}

export function FlagField(props: FieldProps): VNode {
  const editor = useEditor();
  const fallback = editor.schema(props.path).default;
  return (
    <Checkbox
      {...props}
      checked={(editor.value(props.path) ?? fallback) === true}
      onToggle={(checked) =>
        checked === fallback ? editor.remove(props.path) : editor.set(props.path, checked)
      }
    />
  );
}
