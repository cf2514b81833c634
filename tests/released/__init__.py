"""Holds today's build against a released one. ci/released.sh runs it."""
