apiVersion: apps/v1
kind: Deployment
metadata:
  name: vqe-api
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: vqe, app.kubernetes.io/component: api}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vqe, app.kubernetes.io/component: api}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: vqe
          args: [serve, --listen, "0.0.0.0:8080", --workers, "0", --json-logs]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: vqe, key: database-url}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          ports:
            - {name: http, containerPort: 8080}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 4Gi}
          # The first start of a release migrates the database.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 10
---
apiVersion: v1
kind: Service
metadata:
  name: vqe
spec:
  selector: {app.kubernetes.io/name: vqe, app.kubernetes.io/component: api}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: vqe-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: vqe, app.kubernetes.io/component: api}
