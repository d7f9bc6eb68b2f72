# Shows the receiver's window on the host's X display:
#   docker compose -f docker-compose.yml -f docker-compose.x11.yml up

services:
  receiver:
    # The window draws through memory that it shares with the X server.
    ipc: host
    environment:
      DISPLAY: ${DISPLAY:?is not set, so there is no X display to show the window on}
    volumes:
      - /tmp/.X11-unix:/tmp/.X11-unix:ro
