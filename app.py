"""The dashboard. `gunicorn app:server` serves it; `ris-dashboard` does that with good settings."""

from components.dashboard import create_app

app = create_app()
server = app.server

if __name__ == "__main__":
    from components.serve import main

    raise SystemExit(main())
