"""The dashboard: pages, panels and figures over `ris_core`. Nothing here is public API."""
