const secret = { secretKeyRef: { name: 'credentials', key: 'value' } };
const search = { filter: '(objectClass=*)' };
const exclusions = [{ match: 'Exact', value: 'nobody@example.com' }];

const minimal = {
  source: { baseDN: 'dc=example,dc=com', ldif: { configMapKeyRef: { name: 'people', key: 'people.ldif' } } },
  users: { rules: [search] },
  target: { files: { claimName: 'data' } },
};

/** Between them, these open every block that has a default inside, and leave each default unset somewhere. */
export const SAMPLE_SPECS = {
  minimal,
  'every block': {
    source: { baseDN: 'dc=example,dc=com', ldap: { urls: ['ldaps://dc.example.com'] } },
    users: { rules: [search], exclusions, mappings: [{ to: 'nickName', from: 'displayName' }] },
    mailingLists: { rules: [{ ...search, owner: 'lists@example.com' }], exclusions },
    groups: { rules: [search], exclusions },
    target: {
      scim: {
        url: 'https://scim.example.com/v2',
        oauth: { tokenURL: 'https://id.example.com/token', clientId: 'sync', clientSecret: secret },
      },
      exclusions,
    },
    history: { claimName: 'history' },
    watch: {},
    notifications: {
      email: { from: 'dirsync@example.com', to: ['it@example.com'], smtp: { host: 'mail.example.com' } },
      webhook: { url: secret },
      welcome: { subject: 'Welcome', body: 'Hello' },
    },
    logging: { file: { path: 'sync.log' } },
    proxy: { url: 'http://proxy.example.com' },
    run: { tolerations: [{ operator: 'Exists' }], resources: { limits: { cpu: 2, memory: '1Gi' } } },
  },
  google: { ...minimal, target: { google: { adminEmail: 'admin@example.com', serviceAccountKey: secret } } },
};
