"""Key chains: where secrets come from, when each key is used, and changing keys under traffic."""

import subprocess
import time

import pytest

from branch import FAR, FREQUENT_UPDATES, LAN, RARE_UPDATES, wait_updates
from netlab import Key, Ripd, Tap, program, wait_equal, wait_for
from sites import BASICS, Line

OLD, NEW = Key("md5", "old-sesame", 1), Key("hmac-sha512", "new-sesame", 2)
KEYED = "rip interface eth* key k"
PAST, LATER_PAST, FUTURE = "2001-01-01T00:00:00Z", "2002-01-01T00:00:00Z", "2100-01-01T00:00:00Z"


def check(folder, text, mode=0o600):
    path = folder / "ripd.conf"
    path.write_text(text)
    path.chmod(mode)
    return subprocess.run([program("ripd"), "--check", "-c", path], capture_output=True, text=True)


def moment(seconds):
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def signers(packets):
    return {key for heard in packets for key in (OLD, NEW) if key.has_signed(heard.data)}


def key_findings(ripd):
    return [finding["severity"] for finding in ripd.findings() if finding["code"] == "key-expired"]


@pytest.mark.parametrize("line", [
    "key k id 1 algorithm md5 sesame",
    "key k id 1 algorithm sesame",
    "key k id sesame",
    "key k sesame",
    "key k id 1 algorithm md5 secret open sesame",
    'key k id 1 algorithm md5 secret "sesame',
    "key k id 1 algorithm md5 secret \u201csesame\u201d",
    "key k id 1 algorithm md5 secret sesame-is-too-long-for-md5",
    "key k id 1 algorithm md5 secret x send sesame always",
    f"key k id 1 algorithm md5 secret sesame send {FUTURE} {PAST}",
    'key k id 1 algorithm md5 secret ""',
    "key k id 1 algorithm md5 secret #sesame",
    "key k id 256 algorithm md5 secret sesame",
    "key k id 1 algorithm md5 secret x\nkey k id 1 algorithm md5 secret sesame",
    "key k id 1 algorithm md5 secret x secret sesame",
    f"key k id 1 algorithm md5 secret sesame send {PAST} always send {FUTURE} always",
    "kye k id 1 algorithm md5 secret sesame",
    "rip interface eth0 key sesame",
])
def test_a_bad_key_is_an_error_that_quotes_no_secret(tmp_path, line):
    result = check(tmp_path, line)

    assert result.returncode == 1
    assert "ripd.conf:" in result.stderr
    assert "sesame" not in result.stderr


@pytest.mark.parametrize("mode, warned", [(0o644, True), (0o640, False)])
def test_a_secret_that_others_can_read_draws_a_warning(tmp_path, mode, warned):
    (tmp_path / "secret").write_text("sesame\n")
    (tmp_path / "secret").chmod(mode)

    in_line = check(tmp_path, OLD.statement(), mode)
    in_file = check(tmp_path, "key k id 1 algorithm md5 secret-file secret", 0o644)

    for result, name in ((in_line, tmp_path / "ripd.conf"), (in_file, "secret")):
        assert result.returncode == 0
        assert (f"chmod o-rwx on the file {name}" in result.stderr) == warned


def test_the_placeholder_of_show_config_draws_a_warning(branch, tmp_path):
    shown = branch.start(OLD.statement(), KEYED).ctl("show config")

    result = check(tmp_path, shown)

    assert result.returncode == 0
    assert "real secret" in result.stderr


@pytest.mark.parametrize("content", [None, b"", b"\n", b"one\ntwo\n", b"a\0b"])
def test_a_secret_file_without_one_line_is_an_error(tmp_path, content):
    if content is not None:
        (tmp_path / "secret").write_bytes(content)

    assert check(tmp_path, "key k id 1 algorithm md5 secret-file secret").returncode == 1


def test_a_secret_file_is_found_beside_the_configuration_and_read_at_each_reload(branch):
    branch.ripd.write_file("secret", "old sesame #1\r\n")
    ripd = branch.start("key k id 1 algorithm md5 secret-file secret", KEYED)
    branch.left.key = Key("md5", "old sesame #1")
    branch.learn()

    ripd.write_file("secret", "new")
    ripd.ctl("reload")

    branch.left.key = Key("md5", "new")
    branch.sync()


def test_with_no_key_valid_yet_nothing_is_sent_and_that_is_reported(branch):
    branch.left.key = OLD
    ripd = branch.start(OLD.statement(f"send {FUTURE} always"), "rip interface eth0 key k",
                        timers=FREQUENT_UPDATES)

    branch.left.request()
    branch.left.request(LAN)
    wait_for(lambda: "no key is valid yet" in ripd.log())
    wait_updates(branch.right)

    assert key_findings(ripd) == ["error"]
    assert ripd.stop() == 0
    assert branch.left.heard() == []


def test_sending_begins_when_the_first_key_does(branch):
    begins = int(time.time()) + 2
    branch.start(OLD.statement(f"send {moment(begins)} always"), KEYED)

    wait_for(branch.left.heard)

    assert time.time() >= begins
    wait_equal(lambda: branch.left.metric(LAN), 1)


@pytest.mark.parametrize("successor", [[], [NEW.statement(f"send {FUTURE} always")]],
                         ids=["alone", "before its successor begins"])
def test_the_last_key_stays_in_use_after_it_expires_with_an_alert(branch, successor):
    branch.left.key = OLD
    ripd = branch.start(OLD.statement(f"send always {PAST} accept always {PAST}"), *successor,
                        KEYED)

    branch.learn()

    assert signers(wait_for(branch.left.heard)) == {OLD}
    assert key_findings(ripd) == ["warning"]
    wait_for(lambda: "[key-expired]" in ripd.log())


@pytest.mark.parametrize("period", [f"{PAST} {LATER_PAST}", f"{FUTURE} always"])
def test_a_key_is_neither_sent_nor_accepted_outside_its_times(branch, period):
    ripd = branch.start(OLD.statement(f"send {period} accept {period}"), NEW.statement(), KEYED)

    branch.left.key = OLD
    branch.left.announce(FAR)
    branch.left.key = NEW
    marker = branch.sync()

    assert branch.node.prefixes() == {marker}
    assert ripd.counter("auth_unknown_key") == 1
    assert signers(branch.left.heard()) == {NEW}


def test_both_keys_are_sent_until_the_neighbour_uses_the_new_one(branch):
    branch.start(OLD.statement(), NEW.statement(), KEYED, timers=FREQUENT_UPDATES)

    def signers_after_hearing(key):
        branch.left.key = key
        branch.left.announce(FAR)
        branch.left.forget()
        wait_updates(branch.left, 4)
        return signers(branch.left.heard())

    wait_equal(lambda: signers_after_hearing(OLD), {OLD, NEW})
    wait_equal(lambda: signers_after_hearing(NEW), {NEW})


def assert_news_crosses(line, third_octet):
    for node, far, second_octet in ((line.west, line.east, 1), (line.east, line.west, 3)):
        node.ip(f"address add 10.{second_octet}.{third_octet}.1/24 dev lan0")
        wait_for(lambda: far.gateways(f"10.{second_octet}.{third_octet}.0/24"))


def test_a_rollover_one_router_at_a_time_loses_no_ping(net):
    line = Line(net)
    daemons = line.start(OLD.statement(), KEYED)
    line.watch()

    steps = [(ripd, keys) for keys in ([OLD, NEW], [NEW]) for ripd in daemons]
    for number, (ripd, keys) in enumerate(steps, 1):
        ripd.reload(*BASICS, RARE_UPDATES, KEYED, *(key.statement() for key in keys))
        assert_news_crosses(line, number)

    line.assert_undisturbed()


def test_a_rollover_by_the_clock_loses_no_ping(net):
    line = Line(net)
    daemons = line.start(OLD.statement(), KEYED, timers=FREQUENT_UPDATES)
    line.watch()
    tap = Tap(line.middle)
    assert signers(wait_for(tap.take)) == {OLD}
    change = int(time.time()) + 3
    keys = [OLD.statement(f"send always {moment(change)} accept always {moment(change + 1)}"),
            NEW.statement(f"send {moment(change)} always")]
    for ripd in daemons:
        ripd.reload(*BASICS, FREQUENT_UPDATES, KEYED, *keys)

    wait_for(lambda: time.time() > change + 1)
    tap.take()
    assert_news_crosses(line, 1)

    assert signers(tap.take()) == {NEW}
    line.assert_undisturbed()
    wait_for(lambda: "a later key has taken over" in daemons[1].log())


def test_a_wrong_secret_is_mended_by_a_reload_without_waiting_for_an_update(net):
    a, b = net.node("a"), net.node("b")
    net.link(a, b, "10.0.0.1/24", "10.0.0.2/24")
    ours = Ripd(a).start(KEYED, RARE_UPDATES, Key("md5", "typo").statement())
    Ripd(b).start(KEYED, RARE_UPDATES, OLD.statement(), f"rip announce {FAR}")
    wait_for(lambda: ours.counter("auth_wrong_secret"))

    ours.reload(KEYED, RARE_UPDATES, OLD.statement())

    wait_equal(lambda: a.gateways(FAR), ["10.0.0.2"])
