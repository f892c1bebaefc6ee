services:
  dashboard:
    build: .
    image: ris-backhaul
    ports:
      - "${PORT:-8050}:${PORT:-8050}"
    environment:
      PORT: ${PORT:-8050}
      WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
      URL_PREFIX: ${URL_PREFIX:-/}
      RIS_MAX_JOBS: ${RIS_MAX_JOBS:-2}
    read_only: true
    tmpfs:
      - /tmp:size=1g,mode=1777
    init: true
    cap_drop: [ALL]
    security_opt:
      - no-new-privileges:true
    restart: unless-stopped
