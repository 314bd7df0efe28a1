# Agents that share out the partitions of a Kafka topic.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml, disruption-budget.yaml]
configMapGenerator:
  - name: plumbline
    files: [plumbline.yml]
