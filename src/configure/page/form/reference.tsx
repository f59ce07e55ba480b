import type { VNode } from 'preact';
import { type Editor, useEditor } from '../editor.js';
import { labelOf, nameOf, textOf } from '../schema.js';
import { chooseVariant, variantOf, type Variants } from './choice.js';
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
  return {
    secretKeyRef: { name, key },
    configMapKeyRef: { name: `${name}-${key}`, key },
    env,
    file: `secrets/${name}-${key}`,
  };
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
  const isCertificate = ['ca', 'clientCertificate'].includes(nameOf(path));
  const inCluster = isCertificate ? 'configMapKeyRef' : 'secretKeyRef';
  const attributes = {
    ...useControl(path),
    value: editor.secrets[path] ?? '',
    spellcheck: false,
    placeholder: isCertificate ? 'Paste the PEM text for tests' : 'For tests on this page only; never saved',
    onInput: ({ currentTarget: { value } }: { currentTarget: { value: string } }) => {
      editor.setSecret(path, value);
      if (!editor.has(path)) chooseVariant(editor, path, variants, editor.inCluster ? inCluster : 'file');
    },
  };
  return (
    <div class="field reference" role="group" aria-label={`${label} reference`}>
      <div class="row wide-first">
        <div class="field">
          <label for={path}>{label}</label>
          {isCertificate || nameOf(path) === 'clientKey' ? (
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
