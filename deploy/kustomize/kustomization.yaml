# Name this folder under `components`, and generated or prefixed names reach a DirectorySync's references.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configurations: [references.yaml]
