from detection import regions
from detection.services.demo import ensure_demo
from detection.services.summary import stretches
from networks.physics.network import GEOD
from tests.api.helpers import run_jobs


def test_the_demos_burst_is_found_by_all_three_sources_in_one_simulated_alarm(db):
    network = ensure_demo()
    run_jobs()

    assert ensure_demo() == network
    assert set(network.jobs.values_list("status", flat=True)) == {"succeeded"}
    alarm, burst = network.alarms.get(), network.recordings.get().simulated_burst
    assert (alarm.sources, alarm.simulated, alarm.disagreements) == (["wave", "pressure", "flow"], True, [])
    assert regions.contains(stretches(alarm), burst["pipe"], burst["offset_m"])
    street = alarm.evidence.get(source="pressure").best
    assert GEOD.inv(street["lon"], street["lat"], burst["lon"], burst["lat"])[2] < 300
