"""Bad packets and entries are dropped, counted under their reason, and logged within limits."""

import random

import pytest

from branch import FAR, LEFT
from netlab import RESPONSE, Entry, Message, Speaker, wait_for

GOOD = Message(RESPONSE, 2, [Entry(FAR)]).encode()

BAD_PACKETS = {
    "empty": b"",
    "short header": GOOD[:3],
    "broken entry": GOOD + bytes(7),
    "version 0": Message(RESPONSE, 0, [Entry(FAR)]).encode(),
    "unknown command": Message(77, 2, [Entry(FAR)]).encode(),
    "version 1 with a mask": Message(RESPONSE, 1, [Entry(FAR)]).encode(),
}

BAD_ENTRIES = {
    "family": Entry(FAR, family=7),
    "metric 0": Entry(FAR, 0),
    "metric 17": Entry(FAR, 17),
    "metric with high bits": Entry(FAR, 0x01000001),
    "net 0": Entry("0.1.0.0/16"),
    "loopback": Entry("127.0.0.0/8"),
    "multicast": Entry("224.1.0.0/16"),
    "class E": Entry("240.0.0.0/8"),
    "mask with a hole": Entry("10.0.5.0/255.0.255.0"),
    "bits outside the mask": Entry("10.5.0.1/24"),
}


def numbers(value, path=()):
    """Every number in a JSON value, keyed by the names around it."""
    if isinstance(value, dict):
        names = tuple(text for text in value.values() if isinstance(text, str))
        return {key: number for field, inner in value.items()
                for key, number in numbers(inner, (*path, *names, field)).items()}
    if isinstance(value, list):
        return {key: number for inner in value for key, number in numbers(inner, path).items()}
    return {path: value} if isinstance(value, int) else {}


def counters_in_use(ripd):
    return {key for key, count in numbers(ripd.ctl_json("show counters")).items() if count}


def assert_refused(branch, misbehave, source=LEFT, kept=()):
    ripd = branch.start()
    markers = {branch.sync(), branch.sync()}
    wait_for(lambda: all(map(branch.right.metric, markers)))
    healthy, logged = counters_in_use(ripd), len(ripd.log())

    misbehave()
    markers.add(branch.sync())

    assert branch.node.prefixes() == markers | set(kept)
    assert counters_in_use(ripd) - healthy
    wait_for(lambda: source in ripd.log()[logged:])


@pytest.mark.parametrize("fault", BAD_PACKETS)
def test_a_bad_packet_is_refused(branch, fault):
    assert_refused(branch, lambda: branch.left.send(BAD_PACKETS[fault]))


@pytest.mark.parametrize("fault", BAD_ENTRIES)
def test_a_bad_entry_is_refused_and_those_beside_it_count(branch, fault):
    before, after = "10.6.0.0/24", "10.7.0.0/24"

    assert_refused(branch, lambda: branch.left.announce(before, BAD_ENTRIES[fault], after),
                   kept=[before, after])


def test_a_response_from_another_port_is_refused(branch):
    assert_refused(branch, lambda: Speaker(branch.left_link.b, port=5200).send(GOOD))


def test_a_response_from_off_the_subnet_is_refused(branch):
    branch.left_link.b.add_address("192.0.2.9/24")

    assert_refused(branch, lambda: branch.left.send(GOOD, source="192.0.2.9"), source="192.0.2.9")


def test_different_faults_have_different_counters(branch):
    ripd = branch.start()
    branch.left.announce(BAD_ENTRIES["metric 17"])
    markers = [branch.sync(), branch.sync()]
    wait_for(lambda: all(map(branch.right.metric, markers)))
    after_one = counters_in_use(ripd)

    branch.left.announce(BAD_ENTRIES["loopback"])
    branch.sync()

    assert counters_in_use(ripd) - after_one


def test_a_flood_of_bad_packets_is_all_counted_and_little_logged(branch):
    ripd = branch.start()
    lines = len(ripd.log().splitlines())

    for _ in range(1000):
        branch.left.send(BAD_PACKETS["version 0"])
    branch.sync()

    assert 1000 in numbers(ripd.ctl_json("show counters")).values()
    assert len(ripd.log().splitlines()) - lines < 100


def test_routing_goes_on_after_damaged_packets_of_every_length(branch):
    ripd = branch.start()
    chance = random.Random(520)
    full = Message(RESPONSE, 2, [Entry(f"16.0.{n}.0/24") for n in range(100)]).encode()

    for length in range(len(full) + 1):
        packet = bytearray(full[:length])
        for position in chance.sample(range(length), min(length, 4)):
            packet[position] = chance.randrange(256)
        branch.left.send(packet)

    branch.learn()
    assert ripd.metric(FAR) == 2
