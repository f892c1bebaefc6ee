"""Dash Pages. Each module registers one page, and arranges its panels."""
