"""The Celery application. Queues: `fast` locates, `slow` imports and trains, `notify` delivers."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "leakweb.settings")

app = Celery("leakweb", include=["leakweb.jobs"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
