apiVersion: dirsync.dev/v1alpha1
kind: DirectorySync
metadata:
  name: demo
spec:
  source:
    serverType: OpenLDAP
    baseDN: ou=people,dc=example,dc=com
    ldif: {path: people.ldif}
  users:
    rules:
      - {filter: (objectClass=inetOrgPerson), orgAttribute: ou}
  target:
    files: {path: out}
  removal:
    limit: 5%
    graceDays: 30
  history: {path: history}
