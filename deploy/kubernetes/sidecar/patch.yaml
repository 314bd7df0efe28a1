apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      # A native sidecar stops after the model server, so it takes the client's last flush.
      initContainers:
        - name: plumbline
          restartPolicy: Always
          image: plumbline:0.1.0
          args: [run, --config, /etc/plumbline/plumbline.yml]
          env:
            - name: PLUMBLINE_TOKEN
              valueFrom:
                secretKeyRef: { name: plumbline, key: token }
          ports:
            - { name: plumbline, containerPort: 9464 }
          # No startup or readiness probe: the first would hold the model back, and the second take it out of service.
          livenessProbe:
            httpGet: { path: /healthz, port: plumbline }
            initialDelaySeconds: 60
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { cpu: "1", memory: 3Gi }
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
        - { name: plumbline-config, configMap: { name: plumbline-sidecar } }
        # No sizeLimit, since passing it would evict the model too.
        - { name: plumbline-state, emptyDir: {} }
        - { name: plumbline-tmp, emptyDir: {} }
