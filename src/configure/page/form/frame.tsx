import type { ComponentChildren, VNode } from 'preact';
import { isWithin } from '../../paths.js';
import { useEditor } from '../editor.js';
import { capitalised } from '../schema.js';

export interface FieldProps {
  readonly path: string;
  /** Default: made from the field's name. */
  readonly label?: string;
  /** Default: the schema's description. `false` shows none. */
  readonly help?: string | false;
  readonly placeholder?: string;
  /** Stays in the manifest when it is empty, because its being there is a choice made elsewhere. */
  readonly isChosen?: boolean;
}

/** A message is written to follow its field's path: "is required. Add it: <the help that is shown anyway>". */
export function sentence(message: string): string {
  return capitalised(message.replace(/ Add it\b.*/, '').replace(/^is /, ''));
}

/** The errors and warnings of one path, and with `deep` those of everything below it. */
export function Messages({ path, deep = false }: { path: string; deep?: boolean }): VNode {
  const editor = useEditor();
  const applies = (issue: { path: string }): boolean =>
    deep ? isWithin(issue.path, path) : issue.path === path;
  return (
    <div id={`${path}:messages`} class="messages" aria-live="polite">
      {editor
        .visibleIssues()
        .filter(applies)
        .map(({ message }) => (
          <p class="error">{sentence(message)}</p>
        ))}
      {editor.findings?.warnings.filter(applies).map(({ message }) => (
        <p class="warning">{sentence(message)}</p>
      ))}
    </div>
  );
}

export function Help({ path, help }: FieldProps): VNode {
  const editor = useEditor();
  return (
    <p id={`${path}:help`} class="help">
      {help ?? editor.schema(path).description}
    </p>
  );
}

/** The attributes that tie a control to its label, help and errors. */
export function useControl(path: string): {
  id: string;
  'aria-describedby': string;
  'aria-invalid': boolean;
} {
  const isInvalid = useEditor()
    .visibleIssues()
    .some((issue) => isWithin(issue.path, path));
  return { id: path, 'aria-describedby': `${path}:messages ${path}:help`, 'aria-invalid': isInvalid };
}

export function Frame(props: FieldProps & { label: string; children: ComponentChildren }): VNode {
  return (
    <div class="field">
      <label for={props.path}>{props.label}</label>
      {props.children}
      <Messages path={props.path} deep />
      <Help {...props} />
    </div>
  );
}

export function Card(props: {
  title: string;
  path?: string;
  intro?: string;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card" id={props.path}>
      <h2>{props.title}</h2>
      {props.intro && <p class="help">{props.intro}</p>}
      {props.path && <Messages path={props.path} />}
      {props.children}
    </section>
  );
}

export function Row({ children }: { children: ComponentChildren }): VNode {
  return <div class="row">{children}</div>;
}
