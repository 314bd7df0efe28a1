apiVersion: apps/v1
kind: Deployment
metadata:
  name: plumbline
spec:
  replicas: 3
  selector:
    matchLabels: { app.kubernetes.io/name: plumbline }
  template:
    metadata:
      labels: { app.kubernetes.io/name: plumbline }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: plumbline }
      containers:
        - name: plumbline
          image: plumbline:0.1.0
          args: [run, --config, /etc/plumbline/plumbline.yml]
          env:
            - name: PLUMBLINE_TOKEN
              valueFrom:
                secretKeyRef: { name: plumbline, key: token }
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            # In an IPv6 cluster, write http://[$(POD_IP)]:9464 and listen on "[::]:9464".
            - { name: PLUMBLINE_ADVERTISE, value: "http://$(POD_IP):9464" }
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
            requests: { cpu: 500m, memory: 512Mi }
            limits: { cpu: "2", memory: 4Gi }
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
        - { name: plumbline-state, emptyDir: { sizeLimit: 20Gi } }
        - { name: plumbline-tmp, emptyDir: {} }
