apiVersion: apps/v1
kind: Deployment
metadata:
  name: vqe-worker
spec:
  # scaling.yaml sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: vqe, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vqe, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: vqe
          args: [worker, --json-logs]
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: vqe, key: database-url}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          # A worker takes its slots, threads and memory from these limits.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {cpu: "4", memory: 8Gi}
          # Not a liveness probe: a restart during an outage of the database would lose the tasks in hand.
          readinessProbe:
            exec:
              command: [vqe, worker, --check]
            periodSeconds: 30
            timeoutSeconds: 10
