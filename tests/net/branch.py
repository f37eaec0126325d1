"""The network that most tests start from: one ripd between two scripted neighbours.

    left 10.0.0.2 ---- eth0 10.0.0.1   router   10.0.1.1 eth1 ---- 10.0.1.2 right
                                  lan0 10.1.0.1/24
"""

import itertools

from netlab import Ripd, Speaker, wait_equal, wait_for

LEFT, RIGHT = "10.0.0.2", "10.0.1.2"
LAN = "10.1.0.0/24"
FAR = "10.5.0.0/24"

# No periodic update falls within a test, so none can make up for a missing triggered one.
RARE_UPDATES = "rip timers 3600 21600 14400"
# For showing that something is never sent: several whole updates pass quickly without it.
FREQUENT_UPDATES = "rip timers 0.2 600 600"


class Branch:
    def __init__(self, net):
        self.node = net.node("router")
        self.left_link = net.link(self.node, net.node("left"), "10.0.0.1/24", f"{LEFT}/24")
        self.right_link = net.link(self.node, net.node("right"), "10.0.1.1/24", f"{RIGHT}/24")
        self.eth0, self.eth1 = self.left_link.a, self.right_link.a
        self.lan0 = self.node.stub("10.1.0.1/24")
        self.left, self.right = Speaker(self.left_link.b), Speaker(self.right_link.b)
        self.ripd = Ripd(self.node)
        self._markers = (f"172.31.{n}.0/24" for n in itertools.count())

    def start(self, *statements, timers=RARE_UPDATES):
        self.ripd.start("rip interface eth*", "rip interface lan* passive", timers, *statements)
        return self.ripd

    def learn(self, prefix=FAR, speaker=None, via=LEFT):
        """Offers `prefix` until it is installed, since a link may still be coming up."""
        def offered_and_installed():
            (speaker or self.left).announce(prefix)
            return self.node.gateways(prefix, protocol="rip")
        wait_equal(offered_and_installed, [via])

    def sync(self, speaker=None):
        """Returns once ripd has acted on all that the speaker has sent so far."""
        marker = next(self._markers)
        (speaker or self.left).announce(marker)
        wait_for(lambda: marker in self.ripd.routes() and self.ripd.routes()[marker]["installed"])
        return marker

    def wait_route(self, prefix, *gateways):
        """With no gateways, waits for the route to go."""
        wait_equal(lambda: self.node.gateways(prefix, protocol="rip"), sorted(gateways))


def wait_updates(speaker, count=3, prefix=LAN):
    """Waits for `count` more updates that hold `prefix`."""
    def updates():
        return sum(entry.prefix == prefix
                   for heard in speaker.responses() for entry in heard.message.entries)
    before = updates()
    wait_for(lambda: updates() >= before + count)


def numbered_prefixes(count, first_octets="16.0"):
    first, second = map(int, first_octets.split("."))
    return [f"{first}.{second + n // 256}.{n % 256}.0/24" for n in range(count)]
