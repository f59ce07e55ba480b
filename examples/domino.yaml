# HCL Domino to Postfix tables, for a mail gateway that must know every valid recipient.
apiVersion: dirsync.dev/v1alpha1
kind: DirectorySync
metadata:
  name: domino
spec:
  source:
    serverType: Domino # mail and dominoUNID
    baseDN: '' # Domino keeps its groups outside the organisation
    ldap:
      urls: [ldaps://domino.example.com]
      bindDN: CN=Directory Sync,O=Example
      password: { secretKeyRef: { name: ldap, key: password } }

  users:
    attributes:
      dominoAliases: [uid] # the short name "Ann Lee" becomes ann.lee@ in the domain of her address
      dominoSpace: '.'
    rules:
      - filter: (&(objectClass=dominoPerson)(mail=*))

  mailingLists:
    rules:
      - owner: lists@example.com
        filter: (&(objectClass=dominoGroup)(mail=*))

  target:
    files:
      path: out

  removal:
    graceDays: 30 # A leaver is suspended at once, and deleted after that.
