"""The baseline for the service: a Celery worker with the same settings, whose task does nothing."""

import os

import redis

from worker.queue.app import create_app
from worker.settings import Settings

TASK = "noop"
REPLIES = "replies"


def main() -> None:
    settings = Settings.from_env()
    app = create_app(settings)
    replies = redis.Redis.from_url(settings.broker_url or "")

    @app.task(name=TASK)
    def noop(reply: bool) -> None:
        if reply:
            replies.rpush(REPLIES, os.getpid())

    quiet = dict.fromkeys(["quiet", "without_gossip", "without_mingle", "without_heartbeat"], True)
    app.Worker(pool="prefork", concurrency=2, **quiet).start()


if __name__ == "__main__":
    main()
