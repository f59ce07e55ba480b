# A whole sync with no servers: LDIF from a ConfigMap, to Postfix tables on a volume.
#
#   kubectl apply -f examples/kubernetes/first-try.yaml
#   kubectl get directorysync first-try --watch
#   kubectl logs -l dirsync.dev/name=first-try --tail=-1
apiVersion: v1
kind: ConfigMap
metadata:
  name: first-try
data:
  people.ldif: |
    dn: dc=example,dc=com
    objectClass: domain
    dc: example

    dn: uid=ada,dc=example,dc=com
    objectClass: inetOrgPerson
    uid: ada
    cn: Ada Okafor
    givenName: Ada
    sn: Okafor
    mail: ada@example.com
    mailLocalAddress: ada.okafor@example.com
    mailLocalAddress: postmaster@example.com
    entryUUID: 6f1d3c52-8a47-4b0e-9c11-000000000001

    dn: uid=ben,dc=example,dc=com
    objectClass: inetOrgPerson
    uid: ben
    cn: Ben Larsen
    givenName: Ben
    sn: Larsen
    mail: ben@example.com
    entryUUID: 6f1d3c52-8a47-4b0e-9c11-000000000002

    dn: uid=chloe,dc=example,dc=com
    objectClass: inetOrgPerson
    uid: chloe
    cn: Chloe Martin
    givenName: Chloe
    sn: Martin
    mail: chloe@example.com
    entryUUID: 6f1d3c52-8a47-4b0e-9c11-000000000003
---
# From the cluster's default storage class.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: first-try
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 100Mi}
---
apiVersion: dirsync.dev/v1alpha1
kind: DirectorySync
metadata:
  name: first-try
  annotations:
    dirsync.dev/run: "1"   # each new value starts a run now
spec:
  schedule: "0 * * * *"
  mode: Apply
  source:
    serverType: OpenLDAP
    baseDN: dc=example,dc=com
    ldif:
      configMapKeyRef: {name: first-try, key: people.ldif}
  users:
    rules:
      - filter: (objectClass=inetOrgPerson)
  target:
    files: {claimName: first-try}
  removal: {graceDays: 30}
  history: {claimName: first-try}
