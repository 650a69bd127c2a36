# kubectl apply -f kuberay.yaml
# Needs KubeRay 1.6 or later, an image built from the Dockerfile, and a secret with AWS_ACCESS_KEY_ID,
# AWS_SECRET_ACCESS_KEY and AWS_REGION.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: greentpp
spec:
  entrypoint: greentpp sweep study=demo cluster=auto --out s3://YOUR-BUCKET/demo
  backoffLimit: 5  # Each try gets a new cluster, and resumes the run.
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"  # As in constraints.txt.
    authOptions: {mode: token}
    enableInTreeAutoscaling: true
    autoscalerOptions: {version: v2}
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          containers:
            - name: head
              image: YOUR-IMAGE
              envFrom: [{secretRef: {name: greentpp-s3}}]
              resources: {limits: {cpu: "2", memory: 6Gi}}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: YOUR-IMAGE
                envFrom: [{secretRef: {name: greentpp-s3}}]
                resources: {limits: {cpu: "8", memory: 8Gi}}
