import { API_GROUP, API_VERSION, KIND, specSchema } from '../../config/schema/manifest.js';
import { structuralSchema } from './openapi.js';
import { statusSchema } from './status.js';

export const PLURAL = 'directorysyncs';

const ready = (field: string): string => `.status.conditions[?(@.type=="Ready")].${field}`;

const COLUMNS = [
  { name: 'Ready', type: 'string', jsonPath: ready('status') },
  { name: 'Reason', type: 'string', jsonPath: ready('reason') },
  { name: 'Mode', type: 'string', jsonPath: '.status.inForce.mode' },
  { name: 'Schedule', type: 'string', jsonPath: '.status.inForce.schedule' },
  { name: 'Accounts', type: 'integer', jsonPath: '.status.lastPlan.accounts' },
  { name: 'Last success', type: 'date', jsonPath: '.status.lastSuccessTime' },
  { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
  { name: 'Suspended', type: 'boolean', jsonPath: '.status.inForce.suspended', priority: 1 },
  { name: 'Held', type: 'integer', jsonPath: '.status.lastRun.held', priority: 1 },
  { name: 'Next run', type: 'string', jsonPath: '.status.nextRunTime', priority: 1 },
  { name: 'Message', type: 'string', jsonPath: ready('message'), priority: 1 },
];

export function customResourceDefinition(annotations?: Record<string, string>): object {
  const openAPIV3Schema = {
    type: 'object',
    description: "Keeps a service's accounts equal to an LDAP directory, on a schedule.",
    required: ['spec'],
    properties: {
      apiVersion: { type: 'string', description: 'The version of this format.' },
      kind: { type: 'string', description: 'The kind of resource.' },
      metadata: { type: 'object' },
      spec: structuralSchema(specSchema),
      // Without a status, GitOps tools would take a resource that no operator has seen for healthy.
      status: { ...structuralSchema(statusSchema), default: { observedGeneration: -1 } },
    },
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${PLURAL}.${API_GROUP}`, ...(annotations && { annotations }) },
    spec: {
      group: API_GROUP,
      scope: 'Namespaced',
      names: {
        kind: KIND,
        listKind: `${KIND}List`,
        plural: PLURAL,
        singular: 'directorysync',
        shortNames: ['dsync'],
      },
      versions: [
        {
          name: API_VERSION.slice(API_GROUP.length + 1),
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: COLUMNS,
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}
