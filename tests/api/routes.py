"""Every route of the application, and a network that has something behind each."""

import re

from django.urls import get_resolver

from detection.services import recordings
from leakweb import accounts, jobs
from networks.services import libraries
from tests.api.helpers import NOON, member, raise_alarm

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


def operations():
    """(method, route) for each class-based view, with routes written as `networks/{}/members/{}/`."""
    pending = [("", pattern) for pattern in get_resolver().url_patterns]
    for prefix, pattern in pending:
        route = prefix + str(pattern.pattern)
        if hasattr(pattern, "url_patterns"):
            pending += [(route, inner) for inner in pattern.url_patterns]
        elif view := getattr(pattern.callback, "view_class", None):
            offered = [method for method in METHODS if method in view().allowed_methods]
            yield from ((method, re.sub(r"<.*?>", "{}", route)) for method in offered)


def furnish(network, owner):
    """Store one of everything, and give the id that follows each word of a route."""
    recording = network.recordings.create(name="typed", origin="typed")
    picks = [{"transmitter": f"T{n}", "time_s": NOON.timestamp() + 60 + n / 10, "sigma_s": 0.02} for n in (1, 2, 3)]
    solution = recordings.solve(
        recording, libraries.current_library(network), "a", {"method": "arrival", "picks": picks}
    )
    other = member(network, "viewer", "colleague")
    return {
        "networks": network.pk,
        "revisions": network.revision_id,
        "transmitters": network.transmitters.first().pk,
        "members": other.memberships.get().pk,
        "users": other.pk,
        "tokens": accounts.new_token(owner, "spare")[0].pk,
        "jobs": jobs.submit(libraries.BUILD, network, user=owner).pk,
        "alarms": raise_alarm(network).pk,
        "recordings": recording.pk,
        "solutions": solution.pk,
        "planned-work": network.planned_work.create(title="Work", starts_at=NOON, ends_at=NOON).pk,
        "destinations": network.destinations.create(kind="email", target="control@example.org").pk,
        "gauges": network.gauges.create(name="inlet", quantity="flow").pk,
        "zones": network.zones.create(name="North", formula="inlet").pk,
        "tiles": 0,
        "sample-files": "transmitters.csv",
    }


def fill(route, ids):
    parts, value = route.split("/"), None
    for index, part in enumerate(parts):
        value = "geojson" if part == "export.{}" else value if "{}" in part else ids.get(part)
        assert value is not None or "{}" not in part, f"furnish() has nothing for {route}"
        parts[index] = part.replace("{}", str(value))
    return "/" + "/".join(parts)
