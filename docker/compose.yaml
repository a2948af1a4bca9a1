# The service and the built-in autopilot, for QGroundControl on this machine:
#   docker compose -f docker/compose.yaml up --build
# No port is published. Skylace sends to the host's UDP port 14550, and receives the replies.

x-skylace: &skylace
  build:
    context: ..
    dockerfile: docker/Dockerfile
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  autopilot:
    <<: *skylace
    command: sim --link tcpin:0.0.0.0:5760 --speedup 5

  skylace:
    <<: *skylace
    command: serve --vehicle tcpout:autopilot:5760 --gcs udpout:host.docker.internal:14550
    depends_on: [autopilot]
    extra_hosts: ["host.docker.internal:host-gateway"]
    volumes: ["state:/state"]
    # Skylace finishes or undoes an upload in progress before it stops.
    stop_grace_period: 5m

volumes:
  state:
