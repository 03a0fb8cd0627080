import pytest

from plugins.plugin_utils.lab.capture import Frame
from tests.lab.packets import udp_frame

MAC = "02:00:00:00:00:01"


@pytest.mark.parametrize("vlans", [[], [4094]])
@pytest.mark.parametrize(
    ("port", "payload", "kind"),
    [
        (4500, b"\xc0\x01\x02\x03 then a sequence number", "esp"),
        (4500, b"\0\0\0\0 then an IKE header", "ike"),
        (4500, b"\xff", "ike"),  # a keepalive
        (500, b"an IKE header", "ike"),
        (53, b"\xc0\x01\x02\x03 anything else", "clear"),
    ],
)
def test_a_datagram_is_told_by_its_port_and_first_bytes(vlans, port, payload, kind):
    frame = Frame("here", False, udp_frame(MAC, MAC, "10.0.1.2", "10.0.2.2", payload, vlans=vlans, port=port))
    assert (frame.kind, frame.vlan) == (kind, vlans[0] if vlans else None)


def test_bare_esp_is_esp_and_whatever_is_unknown_is_cleartext():
    data = udp_frame(MAC, MAC, "10.0.1.2", "10.0.2.2", b"payload")
    assert Frame("here", False, data[:23] + b"\x32" + data[24:]).kind == "esp"
    assert Frame("here", False, data[:20]).kind == "clear"
    assert Frame("here", False, udp_frame(MAC, MAC, "fd00::1", "fd00::2", b"payload", port=4500)).kind == "clear"
