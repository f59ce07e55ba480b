import type { VNode } from 'preact';
import { shellWord } from '../../../common/text.js';
import { isMapping } from '../../../config/raw.js';
import { valueAt } from '../../paths.js';
import { type Editor, useEditor } from '../editor.js';
import { labelOf, nameOf, textOf } from '../schema.js';
import { chooseVariant, variantOf, type Variants } from './choice.js';
import { Command } from './copy-button.js';
import { type FieldProps, Help, Messages, Row, useControl } from './frame.js';
import { TextField } from './inputs.js';

const PLACES = {
  secretKeyRef: 'Kubernetes Secret',
  configMapKeyRef: 'ConfigMap',
  env: 'Environment variable',
  file: 'File',
};

/** Names to start from: spec.source.ldap.password is key "password" of "<sync>-ldap", or LDAP_PASSWORD. */
function startingReferences(editor: Editor, path: string): Variants {
  const [owner = '', field = ''] = path.split('.').slice(-2);
  const key = field.replace(/(?<=[a-z])(?=[A-Z])/g, '-').toLowerCase();
  const name = `${textOf(editor.value('metadata.name')) || 'dirsync'}-${owner.toLowerCase()}`;
  const env = `${owner}_${key}`.toUpperCase().replaceAll('-', '_');
  return { secretKeyRef: { name, key }, configMapKeyRef: { name: `${name}-${key}`, key }, env, file: '' };
}

function keysOf(value: unknown, place: string, name: string): string[] {
  if (!isMapping(value)) return [];
  if (valueAt(value, `${place}.name`) === name) return [textOf(valueAt(value, `${place}.key`))];
  return Object.values(value).flatMap((inner) => keysOf(inner, place, name));
}

/** It reads each value from a file, which keeps the value out of this page and of the shell's history. */
function createCommand(editor: Editor, path: string, place: string): string {
  const name = textOf(editor.value(`${path}.${place}.name`));
  const namespace = textOf(editor.value('metadata.namespace'));
  const keys = new Set(keysOf(editor.value('spec'), place, name));
  return [
    ...['kubectl', 'create', ...(place === 'secretKeyRef' ? ['secret', 'generic'] : ['configmap']), name],
    ...(namespace ? ['--namespace', namespace] : []),
    ...[...keys].map((key) => `--from-file=${key}=./${key}.txt`),
  ]
    .map(shellWord)
    .join(' ');
}

function PlaceSelect({ path, variants }: { path: string; variants: Variants }): VNode {
  const editor = useEditor();
  return (
    <div class="field">
      <label for={`${path}:place`}>Kept in</label>
      <select
        id={`${path}:place`}
        value={variantOf(editor, path, variants)}
        onChange={({ currentTarget: { value } }) =>
          value ? chooseVariant(editor, path, variants, value) : editor.remove(path)
        }
      >
        <option value="">Not set</option>
        {Object.entries(PLACES).map(([value, label]) => (
          <option value={value}>{label}</option>
        ))}
      </select>
    </div>
  );
}

function PlaceFields({ path, place }: { path: string; place: string }): VNode {
  const editor = useEditor();
  if (place === 'env' || place === 'file') {
    return (
      <TextField
        path={`${path}.${place}`}
        label={place === 'env' ? 'Variable' : 'Path'}
        help={false}
        isChosen
      />
    );
  }
  const kind = place === 'secretKeyRef' ? 'Secret' : 'ConfigMap';
  return (
    <>
      <Row>
        <TextField path={`${path}.${place}.name`} label={`${kind} name`} help={false} />
        <TextField path={`${path}.${place}.key`} label="Key" help={false} />
      </Row>
      <p class="help">
        The manifest gets only these names. To make the {kind}, put the value in a file and run:
      </p>
      <Command text={createCommand(editor, path, place)} />
    </>
  );
}

/** A value that the manifest only refers to. What is typed serves for tests, and goes nowhere else. */
export function ReferenceField(props: FieldProps): VNode {
  const { path } = props;
  const editor = useEditor();
  const label = props.label ?? labelOf(path);
  const variants = startingReferences(editor, path);
  const place = variantOf(editor, path, variants);
  const isCertificate = nameOf(path) === 'ca';
  const attributes = {
    ...useControl(path),
    value: editor.secrets[path] ?? '',
    spellcheck: false,
    placeholder: isCertificate ? 'Paste the PEM text for tests' : 'For tests on this page only; never saved',
    onInput: ({ currentTarget: { value } }: { currentTarget: { value: string } }) => {
      editor.setSecret(path, value);
      if (!editor.has(path))
        chooseVariant(editor, path, variants, isCertificate ? 'configMapKeyRef' : 'secretKeyRef');
    },
  };
  return (
    <div class="field reference" role="group" aria-label={`${label} reference`}>
      <div class="row wide-first">
        <div class="field">
          <label for={path}>{label}</label>
          {isCertificate ? (
            <textarea {...attributes} rows={1} />
          ) : (
            <input {...attributes} type="password" autocomplete="off" />
          )}
        </div>
        <PlaceSelect path={path} variants={variants} />
      </div>
      <Messages path={path} />
      <Help {...props} />
      {place && (
        <div class="place">
          <PlaceFields path={path} place={place} />
        </div>
      )}
    </div>
  );
}
