import { projected } from './custom-schemas.js';
import { applyMask, check, checkBody, checkQuery, Refusal, valid } from './reference.js';

const SCOPE = 'https://www.googleapis.com/auth/admin.directory.';

const INVITED = {};

/** Google leaves out a list that is empty. */
const listOf = (kind, items, array = kind) => ({
  kind: `admin#directory#${kind}`,
  [array]: items.length > 0 ? items : undefined,
});

/** Answers `/admin/directory/v1/...` for a caller whose token has these `scopes` and `subject`. */
export function directoryApi(customer, { pageSize }) {
  function page(kind, items, query, maximum) {
    const asked = Number(query.get('maxResults') ?? 100);
    valid(asked >= 1 && asked <= maximum, 'maxResults');
    const start = Number(
      Buffer.from(query.get('pageToken') ?? '', 'base64')
        .toString()
        .slice(3),
    );
    const end = start + Math.min(asked, pageSize);
    const nextPageToken = end < items.length ? Buffer.from(`>>>${end}`).toString('base64') : undefined;
    return { ...listOf(kind, items.slice(start, end)), nextPageToken };
  }

  // "my_customer" is the customer of the user acted as, and a service account alone has none.
  const own = (id, { subject }) => valid(id === customer.id || (id === 'my_customer' && subject), 'customer');
  const byAddress = (a, b) => ((a.primaryEmail ?? a.email) < (b.primaryEmail ?? b.email) ? -1 : 1);
  const list = (kind, maximum) => (call) => {
    own(call.query.get('customer'), call);
    const items = customer[kind].toSorted(byAddress);
    return page(kind, kind === 'users' ? items.map((user) => shown(user, call)) : items, call.query, maximum);
  };
  const shown = (user, { query }) => projected(customer.schemas, user, query);
  const listGroups = (call) => {
    const { query } = call;
    if (!query.has('userKey')) return list('groups', 200)(call);
    valid(!query.has('customer'), 'userKey cannot be used with customer');
    return page('groups', customer.groupsOf(query.get('userKey')), query, 200);
  };
  const insertUser = ({ body, query }) =>
    customer.insertUser(body, query.get('resolveConflictAccount') === 'true') ?? INVITED;
  // Only a super administrator may change an administrator.
  const updateUser = ({ body, subject }, key) => {
    const { isAdmin, isDelegatedAdmin } = customer.user(key);
    const allowed = !(isAdmin || isDelegatedAdmin) || (subject && customer.user(subject).isAdmin);
    check(allowed, 403, 'forbidden', 'Not Authorized to access this resource/api');
    return customer.updateUser(key, body);
  };
  const aliasRoutes = (name, one) => [
    [
      `GET /${one}s/*/aliases`,
      `${name}$Aliases$List`,
      'Aliases',
      (_, key) =>
        listOf(
          'aliases',
          (customer[one](key).aliases ?? []).map((alias) => ({ alias })),
        ),
    ],
    [
      `POST /${one}s/*/aliases`,
      `${name}$Aliases$Insert`,
      'Alias',
      ({ body }, key) => customer.insertAlias(customer[one](key), body),
    ],
    [
      `DELETE /${one}s/*/aliases/*`,
      `${name}$Aliases$Delete`,
      '',
      (_, key, alias) => customer.deleteAlias(customer[one](key), alias),
    ],
  ];
  const listOrgs = ({ query }) => {
    const units = customer.orgs.filter(
      (unit) => query.get('type') === 'all' || unit.parentOrgUnitPath === '/',
    );
    return listOf('orgUnits', units, 'organizationUnits');
  };

  // The route, the official client's name for it, the type of its body and answer, and what it does.
  const routes = [
    ['GET /users', 'Users$List', 'Users', list('users', 500)],
    ['POST /users', 'Users$Insert', 'User', insertUser],
    [
      'POST /users/*/undelete',
      'Users$Undelete',
      'UserUndelete',
      ({ body }, id) => customer.undeleteUser(id, body),
    ],
    ['GET /users/*', 'Users$Get', 'User', (call, key) => shown(customer.user(key), call)],
    ['PUT /users/*', 'Users$Update', 'User', updateUser],
    ['DELETE /users/*', 'Users$Delete', '', (_, key) => customer.delete(customer.user(key))],
    ...aliasRoutes('Users', 'user'),
    ['GET /groups', 'Groups$List', 'Groups', listGroups],
    ['POST /groups', 'Groups$Insert', 'Group', ({ body }) => customer.insertGroup(body)],
    ['GET /groups/*', 'Groups$Get', 'Group', (_, key) => customer.group(key)],
    ['PATCH /groups/*', 'Groups$Patch', 'Group', ({ body }, key) => customer.updateGroup(key, body)],
    ['DELETE /groups/*', 'Groups$Delete', '', (_, key) => customer.delete(customer.group(key))],
    ...aliasRoutes('Groups', 'group'),
    [
      'GET /groups/*/members',
      'Members$List',
      'Members',
      ({ query }, key) => page('members', customer.listMembers(key), query, 200),
    ],
    [
      'POST /groups/*/members',
      'Members$Insert',
      'Member',
      ({ body }, key) => customer.insertMember(key, body),
    ],
    [
      'DELETE /groups/*/members/*',
      'Members$Delete',
      '',
      (_, key, member) => customer.deleteMember(key, member),
    ],
    ['GET /groups/*/members/*', 'Members$Get', 'Member', (_, key, member) => customer.member(key, member)],
    [
      'PATCH /groups/*/members/*',
      'Members$Patch',
      'Member',
      ({ body }, key, member) => customer.updateMember(key, member, body),
    ],
    ['GET /customer/*/orgunits', 'Orgunits$List', 'OrgUnits', listOrgs],
    ['POST /customer/*/orgunits', 'Orgunits$Insert', 'OrgUnit', ({ body }) => customer.insertOrg(body)],
    ['GET /customer/*/orgunits/+', 'Orgunits$Get', 'OrgUnit', (_, _id, path) => customer.org(path)],
    ['GET /customer/*/domains', 'Domains$List', 'Domains2', () => listOf('domains', customer.domains)],
  ];

  return (request, caller) => {
    const line = `${request.method} ${request.path.replace('/admin/directory/v1', '')}`;
    for (const [route, name, type, handle] of routes) {
      const match = new RegExp(`^${route.replace('+', '(.+)').replaceAll('*', '([^/]+)')}$`).exec(line);
      if (!match) continue;
      const keys = match.slice(1).map(decodeURIComponent);
      checkScope(request.method, name, caller.scopes);
      checkQuery(name, request.query);
      if (route.includes('/customer/')) own(keys[0], caller);
      const body = parseBody(request, type);
      const result = handle({ body, query: request.query, subject: caller.subject }, ...keys);
      if (result === undefined) return { status: 204 };
      if (result === INVITED) return { status: 202, body: {} };
      const mask = request.query.get('fields');
      return { body: mask ? applyMask(type, result, mask) : result };
    }
    throw new Refusal(400, 'badRequest', `The fake has no route ${line}`);
  };
}

function checkScope(method, name, scopes) {
  const scope = SCOPE + name.split('$')[0].replace('Members', 'Groups').slice(0, -1).toLowerCase();
  const allowed = scopes.includes(scope) || (method === 'GET' && scopes.includes(`${scope}.readonly`));
  check(allowed, 403, 'insufficientPermissions', 'Request had insufficient authentication scopes.');
}

function parseBody({ method, headers, body }, type) {
  if (method === 'GET' || method === 'DELETE') return valid(body === '', 'a body');
  valid(headers['content-type']?.startsWith('application/json'), 'Content-Type');
  const parsed = JSON.parse(body);
  checkBody(type, parsed);
  return parsed;
}
