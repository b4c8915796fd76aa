"""Whether the installation can do its work: database, broker, a worker for each queue, and the scheduler."""

from typing import Any

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from redis import RedisError
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from leakweb import heartbeats
from networks.messages import Text

_PROBLEMS = {
    "database": Text(
        "The database is not answering, so nothing can be stored. Check PostgreSQL.",
        "数据库无响应，无法保存任何数据。请检查 PostgreSQL。",
    ),
    "broker": Text(
        "Redis is not answering. Data is still stored, but no alarm is raised until it is back.",
        "Redis 无响应。数据仍会保存，但恢复之前不会产生报警。",
    ),
    "fast": Text(
        "No worker is locating bursts. Start one for the fast queue.",
        "没有工作进程在定位爆管。请启动 fast 队列的工作进程。",
    ),
    "slow": Text(
        "No worker is running imports and other long jobs. Start one for the slow queue.",
        "没有工作进程在执行导入等耗时任务。请启动 slow 队列的工作进程。",
    ),
    "notify": Text(
        "No worker is sending webhooks and e-mail. Start one for the notify queue.",
        "没有工作进程在发送 Webhook 和邮件。请启动 notify 队列的工作进程。",
    ),
    "scheduler": Text(
        "The scheduler is not running, so periodic checks and retries have stopped. Start it.",
        "调度器未运行，定时检查和重试已停止。请启动调度器。",
    ),
}


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def check() -> dict[str, bool]:
    try:
        alive = heartbeats.count_alive()
    except RedisError:
        alive = {}
    found = {"database": _database_answers(), "broker": bool(alive), **alive}
    return {part: bool(found.get(part)) for part in _PROBLEMS}


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """200 or 503, for monitors. A load balancer asks `?only=database`: that is all that a web process needs."""
    checks = check()
    if only := request.GET.get("only"):
        if not set(only.split(",")) <= checks.keys():
            return JsonResponse({"detail": f"`only` takes any of: {', '.join(checks)}."}, status=400)
        checks = {part: checks[part] for part in only.split(",")}
    ok = all(checks.values())
    response = JsonResponse({"ok": ok, "checks": checks}, status=200 if ok else 503)
    add_never_cache_headers(response)
    response._has_been_logged = True  # type: ignore[attr-defined]  # or each poll of a monitor would log an error
    return response


class HealthSerializer(serializers.Serializer[Any]):
    ok = serializers.BooleanField()
    checks = serializers.DictField(child=serializers.BooleanField())
    problems = serializers.ListField(child=serializers.CharField())


class HealthView(APIView):
    @extend_schema(responses=HealthSerializer)
    def get(self, request: Request) -> Response:
        """The state of each part, with what to do about any that is down."""
        checks = check()
        # Heartbeats pass through the broker, so without it nothing is known of the workers.
        known = checks if checks["broker"] else ("database", "broker")
        problems = [_PROBLEMS[part] for part in known if not checks[part]]
        return Response({"ok": not problems, "checks": checks, "problems": problems})
