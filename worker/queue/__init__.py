"""The Celery worker. The database is the truth, and a message is only a nudge to look at it."""
