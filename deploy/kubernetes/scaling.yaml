# One worker for every four tasks that wait or run, and none while there are none. It needs KEDA.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: vqe-worker
spec:
  scaleTargetRef:
    name: vqe-worker
  minReplicaCount: 0
  # At two connections each, these and the API fit Postgres's default of 100.
  maxReplicaCount: 32
  pollingInterval: 5
  cooldownPeriod: 300
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # The queue is short for a moment between two rounds of a job.
        scaleDown:
          stabilizationWindowSeconds: 300
  triggers:
    - type: postgresql
      metadata:
        query: SELECT count(*) FROM tasks
        targetQueryValue: "4"
        connectionFromEnv: DATABASE_URL
