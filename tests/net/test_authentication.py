"""Signed packets: what is sent, what is believed, and what the peers make of it."""

import signal
import subprocess

import pytest

from branch import FAR, FREQUENT_UPDATES, LAN, LEFT, numbered_prefixes, wait_updates
from netlab import (ALGORITHMS, INFINITY, RESPONSE, Bird, Entry, Frr, Key, Message, Ripd, Speaker,
                    bird_rip, frr_rip, wait_equal, wait_for)

KEY = Key("hmac-sha256")
OTHER = "10.6.0.0/24"
# It would take one route away and add another.
HARM = Message(RESPONSE, 2, [Entry(FAR, INFINITY), Entry(OTHER)]).encode()


def start_keyed(branch, key=KEY, *statements, **options):
    branch.left.key = key
    return branch.start(key.statement(), "rip interface eth0 key k", *statements, **options)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_both_ways_are_signed_in_full_packets_of_at_most_512_bytes(branch, algorithm):
    key = Key(algorithm, "sixteen-byte-key", id=255)
    start_keyed(branch, key)
    prefixes = numbered_prefixes(100)

    branch.learn()
    branch.right.announce(*prefixes)

    wait_for(lambda: set(prefixes) <= set(branch.left.table()))
    assert all(key.has_signed(heard.data) for heard in branch.left.heard())
    assert 512 - 20 <= max(len(heard.data) for heard in branch.left.heard()) <= 512


def altered(packet, offset):
    return packet[:offset] + bytes([packet[offset] ^ 1]) + packet[offset + 1:]


SIGNED = KEY.sign(HARM, 2**31)
FORGERIES = [
    ("auth_missing", HARM),
    ("auth_missing", Message(RESPONSE, 1, [Entry("10.6.0.0")]).encode()),
    ("auth_wrong_secret", Key("hmac-sha256", "guess").sign(HARM, 2**31)),
    ("auth_wrong_secret", Key("md5").sign(HARM, 2**31)),
    ("auth_wrong_secret", altered(SIGNED, 15)),  # the sequence number
    ("auth_wrong_secret", altered(SIGNED, 49)),  # an address
    ("auth_wrong_secret", altered(SIGNED, len(SIGNED) - 1)),
    ("auth_unknown_key", Key("hmac-sha256", id=2).sign(HARM, 2**31)),
    ("auth_unknown_key", Key("plain").sign(HARM, 0)),
    ("auth_malformed", KEY.sign(HARM, 2**31, stated_size=8)),
    ("auth_replay", KEY.sign(HARM, 999)),
    ("auth_replay", KEY.sign(HARM, 0)),
]


def test_forged_replayed_and_unsigned_updates_are_counted_and_change_nothing(branch):
    ripd = start_keyed(branch)
    branch.learn()

    for counter, packet in FORGERIES:
        before = ripd.counter(counter)
        branch.left.send(packet)
        wait_equal(lambda: ripd.counter(counter), before + 1)
    for size in range(len(SIGNED)):
        branch.left.send(SIGNED[:size])

    # Had a forgery's high number been stored, this low one would be refused.
    marker = branch.sync()
    assert branch.node.prefixes() == {FAR, marker}
    branch.left.send(SIGNED)
    wait_equal(branch.node.prefixes, {OTHER, marker})


@pytest.mark.parametrize("guess", ["open-sesam", "open-sesame!", ""])
def test_a_password_must_match_whole(branch, guess):
    ripd = start_keyed(branch, Key("plain"))

    branch.left.send(Key("plain", guess).sign(HARM, 0))

    wait_equal(lambda: ripd.counter("auth_wrong_secret"), 1)
    assert branch.node.prefixes() == set()


def test_an_interface_without_a_key_refuses_signed_updates(branch):
    ripd = start_keyed(branch)

    branch.right.send(SIGNED)

    wait_equal(lambda: ripd.counter("auth_unexpected"), 1)
    assert branch.node.prefixes() == set()


def test_only_signed_requests_are_answered(branch):
    ripd = start_keyed(branch, KEY, "rip interface eth0 send compatible")
    unsigned = [Speaker(branch.left_link.b, port=5200), branch.left,
                Speaker(branch.left_link.b, port=5201, version=1)]
    signed = Speaker(branch.left_link.b, port=5202)
    branch.left.key, signed.key = None, KEY

    for speaker in unsigned:
        speaker.request(to="10.0.0.1")
        speaker.request(LAN if speaker is not unsigned[2] else "10.1.0.0", to="10.0.0.1")
    signed.request(to="10.0.0.1")

    wait_equal(lambda: signed.metric(LAN), 1)
    assert all(KEY.has_signed(heard.data) for heard in signed.heard())
    assert ripd.counter("auth_unsigned_request") == 6
    assert [heard for speaker in unsigned for heard in speaker.heard()
            if heard.destination == LEFT] == []


@pytest.mark.parametrize("stated_size", [16, 20])
def test_md5_may_state_either_length_and_repeat_a_number(branch, stated_size):
    start_keyed(branch, Key("md5"))

    for prefix in (FAR, OTHER):
        update = Message(RESPONSE, 2, [Entry(prefix)]).encode()
        branch.left.send(Key("md5").sign(update, 7, stated_size))

    wait_equal(branch.node.prefixes, {FAR, OTHER})


def test_a_neighbour_that_counts_from_one_again_is_heard_once_its_routes_expire(branch):
    ripd = start_keyed(branch, Key("md5"), timers="rip timers 0.5 3 60")
    branch.learn()
    branch.left.sequence = 0

    branch.learn(OTHER)

    assert ripd.counter("auth_replay") > 0
    assert FAR not in branch.node.prefixes()


def captured(path):
    """The RIP responses of a capture, by frame number."""
    fields = subprocess.run(["tshark", "-r", path, "-Y", "rip.command == 2", "-T", "fields", "-e",
                             "frame.number", "-e", "udp.payload"], capture_output=True, text=True,
                            check=True).stdout
    return {int(n): bytes.fromhex(data) for n, data in map(str.split, fields.splitlines())}


SHORT, LONG = "abcdefghijklmnop", "abcdefghijklmnopqrstuvwxyz"
CAPTURES = {
    "ripv2_auth.pcap": {2: Key("plain", SHORT), 4: Key("md5", SHORT, 45), **{
        frame: Key(f"hmac-sha{bits}", LONG, 45)
        for frame, bits in {6: 1, 8: 256, 10: 384, 12: 512}.items()}},
    "rip-md5.pcapng": {5: Key("plain", "cisco"), 6: Key("md5", "cisco")},
}


@pytest.mark.parametrize("name", CAPTURES)
def test_packets_signed_by_other_routers_verify(branch, shared_data, name):
    packets = captured(shared_data / "captures" / name)

    for frame, key in CAPTURES[name].items():
        ripd = start_keyed(branch, key)
        branch.left.send(packets[frame])
        wait_for(branch.node.prefixes, f"the routes of frame {frame}")
        assert ripd.stop() == 0
        assert branch.node.prefixes() == set()


class Pair:
    """ripd with thirty routes, which is more than one signed packet holds, and a peer's node."""

    def __init__(self, net, key, timers="rip timers 5 180 120"):
        self.ours, self.theirs = net.node("ours"), net.node("theirs")
        net.link(self.ours, self.theirs, "10.0.0.1/24", f"{LEFT}/24")
        self.theirs.stub("10.5.0.1/24")
        self.prefixes = set(numbered_prefixes(30))
        self.ripd = Ripd(self.ours).start(key.statement(), "rip interface eth0 key k", timers,
                                          *(f"rip announce {prefix}" for prefix in self.prefixes))

    def wait_exchange(self, protocol):
        wait_equal(lambda: self.ours.gateways(FAR), [LEFT])
        wait_equal(lambda: self.theirs.prefixes(protocol), self.prefixes)


def start_bird(node, key):
    algorithm = "keyed md5" if key.algorithm == "md5" else key.algorithm.replace("-", " ")
    options = (f'authentication cryptographic; password "{key.secret}" '
               f"{{ id {key.id}; algorithm {algorithm}; }};")
    if key.algorithm == "plain":
        options = f'authentication plaintext; password "{key.secret}";'
    return Bird(node).start(bird_rip(["eth0"], options=options, timers=(2, 180, 120)))


def frr_configuration(*settings):
    return ("key chain k\n key 1\n  key-string open-sesame\ninterface eth0\n"
            + "".join(f" ip rip authentication {setting}\n" for setting in settings)
            + frr_rip(["eth0"], ["lan0"], timers=(5, 180, 120)))


# A secret that is longer than the digest is where RFC 4822 and the routers part ways.
@pytest.mark.parametrize("key", [*(Key(name) for name in ALGORITHMS if name != "hmac-sha224"),
                                 Key("hmac-sha1", "long" * 10, 7)],
                         ids=lambda key: f"{key.algorithm}-{key.id}")
def test_each_algorithm_of_bird_works_with_it(net, key):
    pair = Pair(net, key)
    start_bird(pair.theirs, key)

    pair.wait_exchange("bird")


@pytest.mark.parametrize("algorithm, settings", [
    ("plain", ["mode text", "string open-sesame"]),
    ("md5", ["mode md5", "key-chain k"]),
    ("md5", ["mode md5 auth-length rfc", "key-chain k"]),
])
def test_each_algorithm_of_frr_works_with_it(net, algorithm, settings):
    pair = Pair(net, Key(algorithm))
    Frr(pair.theirs).start(ripd=frr_configuration(*settings))

    pair.wait_exchange("rip")


def test_bird_accepts_the_first_update_after_we_are_killed(net):
    pair = Pair(net, Key("md5"), timers="rip timers 3600 21600 14400")
    bird = start_bird(pair.theirs, Key("md5"))
    pair.wait_exchange("bird")
    pair.ripd.configure(Key("md5").statement(), "rip interface eth0 key k", f"rip announce {OTHER}",
                        "rip timers 3600 21600 14400")

    pair.ripd.restart(signal.SIGKILL)

    wait_for(lambda: OTHER in pair.theirs.prefixes("bird"))
    assert "lower sequence" not in bird.log()


def test_no_secret_reaches_the_log_or_an_answer(branch):
    ripd = branch.start(Key("plain").statement(), Key("md5", "second-sesame", 2).statement(),
                        "rip interface eth0 key k", timers=FREQUENT_UPDATES)
    branch.left.send(Key("plain", "their-sesame").sign(HARM, 0))
    branch.right.send(Key("plain").sign(HARM, 0))
    wait_for(lambda: "auth-wrong-secret" in ripd.log() and "auth-unexpected" in ripd.log())
    wait_updates(branch.left)

    commands = ["show config", "show interfaces", "show neighbors", "show status", "show counters",
                "doctor", "metrics", f"why {OTHER}", "reload"]
    answers = [ripd.try_ctl(f"{form} {command}") for command in commands for form in ("", "--json")]

    said = ripd.log() + "".join(answer.stdout + answer.stderr for answer in answers)
    assert "key k id 2 algorithm md5" in said
    assert "sesame" not in said
