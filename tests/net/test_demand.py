"""A demand circuit with BIRD."""

import time

import pytest

from netlab import Bird, Ripd, Tap, bird_rip, wait_equal, wait_for

TIMEOUT = 4
KEY = ("key k id 1 algorithm hmac-sha256 secret sesame", "rip interface eth0 key k")
BIRD_KEY = 'authentication cryptographic; password "sesame" { id 1; algorithm hmac sha256; };'


def start(net, statements=(), bird_options="demand circuit yes;"):
    ours, theirs = net.node("ours"), net.node("theirs")
    net.link(ours, theirs, "10.0.0.1/24", "10.0.0.2/24")
    lans = ours.stub("10.4.0.1/24"), theirs.stub("10.5.0.1/24")
    Bird(theirs).start(bird_rip(["eth0"], options=bird_options, timers=(1, TIMEOUT, 2)))
    ripd = Ripd(ours).start("rip interface eth0 demand", "rip interface lan0 passive",
                            f"rip timers 1 {TIMEOUT} 2", *statements)
    return ripd, theirs, lans


@pytest.mark.parametrize("signed", [False, True], ids=["open", "signed"])
def test_an_idle_circuit_outlasts_the_timeout_in_silence_and_still_carries_changes(net, signed):
    ripd, theirs, lans = start(net, KEY * signed, "demand circuit yes;" + BIRD_KEY * signed)

    def gateways():
        return ripd.node.gateways("10.5.0.0/24") + theirs.gateways("10.4.0.0/24")
    wait_equal(gateways, ["10.0.0.2", "10.0.0.1"])

    taps = Tap(ripd.node), Tap(theirs)
    last_packet = time.monotonic()

    def silence():
        nonlocal last_packet
        if [heard for tap in taps for heard in tap.take()]:
            last_packet = time.monotonic()
        return time.monotonic() - last_packet
    wait_for(lambda: silence() > 1.5 * TIMEOUT)
    assert gateways() == ["10.0.0.2", "10.0.0.1"]

    for lan in lans:
        lan.down()
    wait_equal(gateways, [])
    assert taps[0].take() and taps[1].take()


def test_doctor_names_a_circuit_that_bird_does_not_share(net):
    ripd, _, _ = start(net, bird_options="")

    wait_for(lambda: "demand-mismatch" in ripd.try_ctl("doctor").stdout)
