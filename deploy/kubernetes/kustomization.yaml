apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [api.yaml, worker.yaml, scaling.yaml]
images:
  # Name the image that you built from the Dockerfile and pushed.
  - {name: vqe, newName: registry.example.org/vqe, newTag: 0.1.0}
