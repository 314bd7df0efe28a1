# The group, with its audits run by a worker on a GPU.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../group, audit-worker.yaml]
configMapGenerator:
  - name: plumbline
    behavior: replace
    files: [plumbline.yml]
