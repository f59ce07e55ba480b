import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isWithin, parentOf } from '../../paths.js';
import { type Editor, useEditor } from '../editor.js';
import { isReference, labelOf, nameOf } from '../schema.js';
import { chooseVariant } from './choice.js';
import { type FieldProps, Help, Messages } from './frame.js';
import { Checkbox, FlagField, LinesField, SelectField, TextField } from './inputs.js';
import { ReferenceField } from './reference.js';

// A string that may be this long is a message, not a name.
const PROSE_LENGTH = 8192;

/** The control that the schema calls for. */
export function Field(props: FieldProps): VNode {
  const schema = useEditor().schema(props.path);
  if (isReference(schema)) return <ReferenceField {...props} />;
  if (schema.properties && schema.default !== undefined) {
    return <MoreSettings path={props.path} label={props.label ?? labelOf(props.path)} />;
  }
  if (schema.properties) {
    return (
      <Group {...props}>
        <OtherFields path={props.path} />
      </Group>
    );
  }
  if (schema.type === 'boolean' && schema.default !== undefined) return <FlagField {...props} />;
  if (schema.type === 'boolean' || schema.enum) return <SelectField {...props} />;
  if (schema.items?.type === 'string') return <LinesField {...props} />;
  if (schema.type === 'object' || schema.type === 'array') return <TextOnlyField {...props} />;
  return <TextField {...props} multiline={(schema.maxLength ?? 0) >= PROSE_LENGTH} />;
}

function TextOnlyField(props: FieldProps): VNode {
  return (
    <div class="field" id={props.path}>
      <p>
        <strong>{labelOf(props.path)}</strong> <span class="help">is set with “Edit as text”.</span>
      </p>
      <Messages path={props.path} deep />
      <Help {...props} />
    </div>
  );
}

function isOptional(editor: Editor, path: string): boolean {
  const isRequired = editor.schema(parentOf(path)).required?.includes(nameOf(path));
  return !isRequired && editor.schema(path).default === undefined;
}

/** An object's fields. An optional one has a box to tick. */
export function Group(props: FieldProps & { children: ComponentChildren }): VNode {
  const { path, children } = props;
  const editor = useEditor();
  const label = props.label ?? labelOf(path);
  if (!isOptional(editor, path)) {
    return (
      <fieldset class="group" id={path}>
        <legend>{label}</legend>
        <Help {...props} />
        <Messages path={path} />
        <div class="nested">{children}</div>
      </fieldset>
    );
  }
  const name = nameOf(path);
  const toggle = (checked: boolean): void =>
    chooseVariant(editor, parentOf(path), { [name]: {} }, checked ? name : '');
  return (
    <div class="group">
      <Checkbox {...props} checked={editor.has(path)} onToggle={toggle} />
      {editor.has(path) && <div class="nested">{children}</div>}
    </div>
  );
}

interface OtherProps {
  readonly path: string;
  /** The fields that are laid out by hand. */
  readonly except?: readonly string[];
}

function otherPaths(editor: Editor, { path, except = [] }: OtherProps): string[] {
  return Object.keys(editor.schema(path).properties ?? {})
    .filter((name) => !except.includes(name))
    .map((name) => `${path}.${name}`);
}

export function OtherFields(props: OtherProps): VNode {
  return (
    <>
      {otherPaths(useEditor(), props).map((path) => (
        <Field key={path} path={path} />
      ))}
    </>
  );
}

/** The rest of an object's fields, folded away, so that a new field of the schema needs no change here. */
export function MoreSettings(props: OtherProps & { label?: string }): VNode | null {
  const editor = useEditor();
  const [isOpen, setOpen] = useState(false);
  const paths = otherPaths(editor, props);
  const setCount = paths.filter((path) => editor.has(path)).length;
  const hasIssue = editor.visibleIssues().some((issue) => paths.some((path) => isWithin(issue.path, path)));
  if (paths.length === 0) return null;
  return (
    <details
      class="more"
      open={isOpen || hasIssue}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>
        {props.label ?? 'More settings'}
        {setCount > 0 && <span class="badge">{setCount} set</span>}
      </summary>
      <div class="stack">{(isOpen || hasIssue) && <OtherFields {...props} />}</div>
    </details>
  );
}
