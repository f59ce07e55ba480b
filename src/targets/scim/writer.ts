import { unescape } from 'node:querystring';
import { messageOf, ReadError, WriteError } from '../../common/errors.js';
import { HttpError, type HttpRequest, HttpResponse } from '../http/client.js';
import { BulkQueue } from './bulk.js';
import { explain, LOGIN_PAGE } from './connection.js';
import type { PatchOperation } from './edit.js';
import { parsePage } from './paging.js';
import { readOne, type Service } from './reader.js';
import {
  asResource,
  asResources,
  asText,
  type Endpoint,
  equalsFilter,
  messageSchema,
  pathOf,
  type Resource,
  withQuery,
} from './resource.js';

const PATCH_SCHEMAS = [messageSchema('PatchOp')];
const BULK_REQUESTS_IN_FLIGHT = 4;
const TRIES_OF_A_PUT = 3;

/** One change in both forms. Only one of them is used. */
export interface Update {
  readonly operations: readonly PatchOperation[];
  /** Turns the resource as it is now into the body of a PUT. */
  readonly revise: (current: Resource) => Resource | Promise<Resource>;
}

/** The service found fault with what the request holds or names. */
export class BadRequestError extends WriteError {}

/** Creates, updates and deletes resources of any type. */
export class ResourceWriter {
  /** How many calls it takes to keep the service busy. */
  readonly concurrency: number;
  /** Otherwise updates go by PUT. */
  patches: boolean;
  private readonly bulk: BulkQueue | undefined;

  constructor(private readonly service: Service) {
    const { http, profile, features } = service;
    this.patches = features.patch;
    this.bulk = features.bulk && new BulkQueue(http, features.bulk);
    this.concurrency = features.bulk
      ? features.bulk.operations * Math.min(profile.concurrency, BULK_REQUESTS_IN_FLIGHT)
      : profile.concurrency;
  }

  /** Returns the id. If the answer is lost, the resource is looked up by the attribute `findBy`. */
  async create(endpoint: Endpoint, resource: Resource, findBy: string): Promise<string> {
    const find = (): Promise<HttpResponse | undefined> => this.findCreated(endpoint, resource, findBy);
    const recover = async (stillRunning: boolean): Promise<HttpResponse | undefined> => {
      const found = await find();
      // A second user with one name is refused, but a second group may not be.
      if (!found && stillRunning && endpoint === '/Groups')
        throw unsettled('The service did not answer in time.');
      return found;
    };
    let response = await this.send({
      method: 'POST',
      path: endpoint,
      body: JSON.stringify(resource),
      recover,
    });
    if (response.status === 409 && response.repeated) response = (await find()) ?? response;
    check(response);
    const id = createdId(response) || createdId(await find());
    if (id === '') throw unsettled('The service accepted it, but gave no id.');
    return id;
  }

  async update(endpoint: Endpoint, id: string, update: Update): Promise<void> {
    if (this.patches) {
      const body = JSON.stringify({ schemas: PATCH_SCHEMAS, Operations: update.operations });
      const response = await this.send({ method: 'PATCH', path: pathOf(endpoint, id), body });
      const unsupported = response.status === 405 || response.status === 501;
      if (!unsupported || this.service.profile.update === 'Patch') return check(response);
      this.patches = false;
    }
    await this.put(endpoint, id, update);
  }

  async delete(endpoint: Endpoint, id: string): Promise<void> {
    const response = await this.send({ method: 'DELETE', path: pathOf(endpoint, id) });
    if (response.status !== 404 && response.status !== 410) check(response);
  }

  /** A PUT replaces everything, so it starts from a fresh copy, and again if someone else got in between. */
  private async put(endpoint: Endpoint, id: string, { revise }: Update): Promise<void> {
    const { http, features } = this.service;
    for (let tries = 1; ; tries++) {
      const current = await readOne(this.service, endpoint, id);
      if (asText(current?.id) !== id || !current) throw new WriteError('It is no longer on the service.');
      const version = features.etags ? asText(asResource(current.meta)?.version) : '';
      const headers = version === '' ? undefined : { 'if-match': version };
      const body = JSON.stringify({ ...(await revise(current)), meta: undefined, groups: undefined });
      const response = await http.request({ method: 'PUT', path: pathOf(endpoint, id), headers, body });
      if (response.status !== 412 || tries === TRIES_OF_A_PUT) return check(response);
    }
  }

  private send(request: HttpRequest): Promise<HttpResponse> {
    return this.bulk ? this.sendInBulk(this.bulk, request) : this.service.http.request(request);
  }

  private async sendInBulk(bulk: BulkQueue, request: HttpRequest): Promise<HttpResponse> {
    const result = await bulk.send(request);
    if (result instanceof HttpResponse) return result;
    if (result === 'NotSent') return this.service.http.request(request);
    const response =
      (await request.recover?.(result === 'StillRunning')) ?? (await this.service.http.request(request));
    response.repeated = true;
    return response;
  }

  /** The resource that an unanswered POST made, as that answer would have been. Throws if it cannot tell. */
  private async findCreated(
    endpoint: Endpoint,
    sent: Resource,
    findBy: string,
  ): Promise<HttpResponse | undefined> {
    const value = asText(sent[findBy]);
    const path = withQuery(endpoint, { filter: equalsFilter(findBy, value) });
    const response = await this.service.http.request({ method: 'GET', path });
    if (!response.ok) throw unsettled(`No clear answer came, and a search got ${explain(response)}`);
    const found = asResources(parsePage(response, endpoint).resources);
    const named = found.filter((resource) => asText(resource[findBy]).toLowerCase() === value.toLowerCase());
    // Without a key it is ours only if we sent none, or the service drops them.
    const ours =
      named.find(({ externalId }) => externalId === sent.externalId) ??
      named.find(({ externalId }) => !externalId);
    if (ours) return new HttpResponse(201, Buffer.from(JSON.stringify(ours)));
    if (named.length < found.length)
      throw unsettled('No clear answer came, and the service ignores filters.');
    return undefined;
  }
}

const unsettled = (cause: string): WriteError =>
  new WriteError(`${cause} It was not sent again, so as to make no duplicate. The next run settles it.`);

function createdId(response: HttpResponse | undefined): string {
  const id = response?.body.length ? asText(asResource(response.json())?.id) : '';
  return (
    id || unescape(/\/(?:Users|Groups)\/([^/?#]+)\/?$/.exec(response?.header('location') ?? '')?.[1] ?? '')
  );
}

function check(response: HttpResponse): void {
  const { status, ok } = response;
  if (ok && !response.isHtml) return;
  if (ok) throw new WriteError(`The service answered ${explain(response, LOGIN_PAGE)}`, { fatal: true });
  const message = `The service answered ${explain(response)}`;
  if (status === 400 || status === 404) throw new BadRequestError(message);
  throw new WriteError(message, { fatal: status < 400 || status === 401 || status === 429 });
}

/** Rethrows what went wrong during a write as a WriteError. */
export function failWrite(error: unknown): never {
  if (error instanceof HttpError) throw new WriteError(error.message, { fatal: error.fatal });
  throw error instanceof ReadError ? new WriteError(messageOf(error)) : error;
}
