# One experiment: `docker compose up`, and then see results/latest/report.html. Settings: docs/docker.md.

x-end: &end
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  cap_add: [NET_ADMIN]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  networks: [link]
  volumes:
    - meeting:/meeting
    - type: bind
      source: ${INPUT:-.}
      target: /input
      read_only: true
    - ${RESULTS:-./results}:/results
  # A name alone passes the value on as it is.
  environment:
    - PROFILE
    - NETEM
    - NETEM_BACK
    - RATE
    - TRACE
    - TRACE_FLAGS
    - QUEUE
    - SEED
    - SOURCE
    - DURATION
    - SEND_FLAGS
    - RECEIVE_FLAGS
    - REPORT_FLAGS

services:
  receiver:
    <<: *end
    command: [receiver]
  sender:
    <<: *end
    command: [sender]
    depends_on: [receiver]

networks:
  link:
    internal: true

volumes:
  # It holds the pairing code. As a tmpfs, it is empty again at each `up`.
  meeting:
    driver_opts:
      type: tmpfs
      device: tmpfs
      o: size=16m
