# Adds the agent to every Deployment with the label plumbline: sidecar. See ../sidecar-example.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
  - name: plumbline-sidecar
    files: [plumbline.yml]
patches:
  - path: patch.yaml
    target: { kind: Deployment, labelSelector: plumbline=sidecar }
