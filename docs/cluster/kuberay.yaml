# kubectl apply -f kuberay.yaml
# Needs the KubeRay operator, an image with greentpp installed, and a secret with AWS_ACCESS_KEY_ID,
# AWS_SECRET_ACCESS_KEY and AWS_REGION. Delete the job and apply it again to resume.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: greentpp
spec:
  entrypoint: greentpp sweep study=demo cluster=auto --out s3://YOUR-BUCKET/demo
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          containers:
            - name: head
              image: YOUR-IMAGE
              envFrom: [{secretRef: {name: greentpp-s3}}]
              resources: {limits: {cpu: "2", memory: 4Gi}}
    workerGroupSpecs:
      - groupName: workers
        replicas: 8
        minReplicas: 8
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: YOUR-IMAGE
                envFrom: [{secretRef: {name: greentpp-s3}}]
                resources: {limits: {cpu: "8", memory: 8Gi}}
