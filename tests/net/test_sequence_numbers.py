"""The sequence numbers that ripd signs with never fall, or neighbours would refuse it."""

import re
import signal
import time

import pytest

from branch import FREQUENT_UPDATES, wait_updates
from netlab import Key, Ripd, Speaker, sequence_of, wait_for
from sites import under_false_clock

KEYED = (Key("md5").statement(), "rip interface eth0 key k")
# To ripd, a stored number from the future is a clock that was set back while it was not running.
AHEAD = int(time.time()) + 10**7


def state_file(ripd):
    return ripd.node.outside(ripd.state / "sequence")


def store(ripd, number):
    state_file(ripd).write_text(f"ripd-state 1\nsequence {number:010}\n")


def stored(ripd):
    return int(re.fullmatch(r"ripd-state 1\nsequence (\d{10})\n", state_file(ripd).read_text())[1])


def numbers(speaker):
    """All that were heard, once some more have been."""
    wait_updates(speaker, 2)
    heard = [sequence_of(packet.data) for packet in speaker.heard()]
    assert heard == sorted(heard)
    return heard


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGUSR2, signal.SIGTERM])
def test_they_rise_across_restarts_with_the_clock_behind(branch, number):
    store(branch.ripd, AHEAD)
    ripd = branch.start(*KEYED, timers=FREQUENT_UPDATES)
    last = numbers(branch.left)[-1]

    ripd.restart(number)

    heard = numbers(branch.left)
    assert AHEAD < heard[0] <= last < heard[-1] <= stored(ripd)


def test_they_are_found_again_from_another_namespace_as_after_a_reboot(net, branch):
    store(branch.ripd, AHEAD)
    branch.start(*KEYED, timers=FREQUENT_UPDATES)
    last = numbers(branch.left)[-1]
    node = net.node("rebooted")
    listener = Speaker(net.link(node, net.node("listener"), "10.0.0.1/24", "10.0.0.2/24").b)
    second = Ripd(node)
    second.state = branch.ripd.state

    second.start(*KEYED, FREQUENT_UPDATES, "rip announce 10.1.0.0/24")

    highest = numbers(listener)[-1]
    assert numbers(listener)[0] > last
    # The first daemon still runs, and must not overwrite the higher number with its own.
    assert second.stop() == 0
    now = numbers(branch.left)[-1]
    wait_for(lambda: numbers(branch.left)[-1] > now)
    assert stored(second) >= highest


def test_a_key_added_by_a_reload_restores_the_number_too(branch):
    store(branch.ripd, AHEAD)
    ripd = branch.start()
    wait_for(branch.left.responses)

    ripd.reload(*KEYED)

    signed = wait_for(lambda: [heard.data for heard in branch.left.heard()
                               if Key("md5").has_signed(heard.data)])
    assert sequence_of(signed[0]) > AHEAD


@pytest.mark.parametrize("mishap, warning", [
    ("rm -r $0", ""),
    ("echo rubbish that is longer than the record should be > $0/sequence", "is damaged"),
    ("mount --bind -o ro $0 $0", "cannot write"),
    ("rm $0/sequence; mount --bind -o ro $0 $0", "cannot write"),
], ids=["lost", "damaged", "read-only", "empty and read-only"])
def test_they_follow_the_clock_when_the_state_is_of_no_use(branch, mishap, warning):
    ripd = branch.start(*KEYED, timers=FREQUENT_UPDATES)
    numbers(branch.left)
    ripd.stop(signal.SIGKILL)
    branch.node.run("sh", "-c", mishap, ripd.state)
    before = int(time.time())

    branch.start(*KEYED, timers=FREQUENT_UPDATES)

    wait_for(lambda: numbers(branch.left)[-1] > before)
    assert numbers(branch.left)[-1] <= time.time()
    assert not warning or ripd.log().count(warning) == 1
    assert warning == "cannot write" or stored(ripd) > before
    branch.left.key = Key("md5")
    branch.learn()


def test_other_users_cannot_open_the_state_and_so_cannot_hold_its_lock(branch):
    ripd = branch.start(*KEYED)

    assert state_file(ripd).stat().st_mode & 0o077 == 0


def test_they_keep_rising_when_the_clock_is_set_back_under_a_running_daemon(branch):
    ripd = branch.ripd
    set_clock = under_false_clock(ripd, "+1000d")
    branch.start(*KEYED, timers=FREQUENT_UPDATES)
    last = numbers(branch.left)[-1]
    assert last > time.time() + 999 * 86400

    set_clock("-1000d")

    wait_for(lambda: numbers(branch.left)[-1] > last + 1)
    last = numbers(branch.left)[-1]
    ripd.restart(signal.SIGKILL)
    assert numbers(branch.left)[-1] > last
