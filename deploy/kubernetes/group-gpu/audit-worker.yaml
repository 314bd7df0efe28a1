apiVersion: apps/v1
kind: Deployment
metadata:
  name: plumbline-audit-worker
spec:
  replicas: 1
  # A second pod may find no free GPU.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: plumbline-audit-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: plumbline-audit-worker }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: plumbline
          image: plumbline-cuda:0.1.0
          args: [audit-worker, --config, /etc/plumbline/plumbline.yml]
          ports:
            - { name: plumbline, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: plumbline }
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: plumbline }
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: plumbline }
            timeoutSeconds: 10
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { cpu: "4", memory: 8Gi, nvidia.com/gpu: 1 }
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          volumeMounts:
            - { name: plumbline-config, mountPath: /etc/plumbline, readOnly: true }
            - { name: plumbline-state, mountPath: /var/lib/plumbline }
            - { name: plumbline-tmp, mountPath: /tmp }
      volumes:
        - { name: plumbline-config, configMap: { name: plumbline } }
        - { name: plumbline-state, emptyDir: { sizeLimit: 10Gi } }
        - { name: plumbline-tmp, emptyDir: {} }
