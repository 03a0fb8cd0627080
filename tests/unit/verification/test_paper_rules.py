"""Tables 2 and 3 of Bays et al. (2016), for two tenants on the same prefixes."""

import pytest

from plugins.plugin_utils.verification.proof import verify
from tests.unit.verification.sites import network, rendered, text_at

PREFIXES = {"west": "10.1.0.0/24", "east": "10.2.0.0/24"}
CUSTOMER_PORTS = {"red": 7, "blue": 8}


def paper_rules(tenant, own_tag_only):
    tag, port = 100 + CUSTOMER_PORTS[tenant], CUSTOMER_PORTS[tenant]
    from_own, to_own = (f"in_port={port},dl_vlan=0xffff,", f"dl_vlan={tag},") if own_tag_only else ("", "")
    files = {}
    for (router, near), far in zip(PREFIXES.items(), reversed(PREFIXES.values()), strict=True):
        files[f"rendered/{router}/{tenant}.flows"] = (
            f"{from_own}ip,nw_src={near},nw_dst={far},actions=mod_vlan_vid:{tag},output:1\n"
            f"{to_own}ip,nw_dst={near},actions=strip_vlan,output:{port}\n"
            f"priority=0,ip,nw_src={near},actions=\n"
        )
    files[f"rendered/middle/{tenant}.flows"] = "".join(
        f"dl_vlan={tag},ip,nw_dst={prefix},actions=output:{out}\n" for out, prefix in enumerate(PREFIXES.values(), 1)
    )
    return files


def leaks_between_tenants(own_tag_only):
    site, files = rendered({tenant: network({"port": f"eth{port}"}) for tenant, port in CUSTOMER_PORTS.items()})
    files = {name: text for name, text in files.items() if not name.endswith(".flows")}
    for tenant in CUSTOMER_PORTS:
        files |= paper_rules(tenant, own_tag_only)
    leaks = [
        failure
        for failure in verify(site, files)
        if failure.promise == "no-leak" and all(f"({tenant}, customers" in failure.text for tenant in CUSTOMER_PORTS)
    ]
    return files, leaks


@pytest.mark.parametrize(("sender", "victim"), [("red", "blue"), ("blue", "red")])
def test_the_third_rule_delivers_one_tenants_packets_to_the_other(sender, victim):
    files, leaks = leaks_between_tenants(own_tag_only=False)
    leak = next(leak for leak in leaks if leak.line == (f"rendered/west/{victim}.flows", 2))
    assert text_at(files, leak.line) == f"ip,nw_dst=10.1.0.0/24,actions=strip_vlan,output:{CUSTOMER_PORTS[victim]}"
    assert f"from west:eth{CUSTOMER_PORTS[sender]} ({sender}, customers of a) reach west:eth" in leak.text
    assert leak.packet.startswith(f"into west, in_port={CUSTOMER_PORTS[sender]},ip,")
    assert "nw_dst=10.1.0.2" in leak.packet


def test_a_leak_is_followed_across_the_backbone():
    _files, leaks = leaks_between_tenants(own_tag_only=False)
    assert any("from west:" in leak.text and "reach east:" in leak.text and "middle/" in leak.text for leak in leaks)


def test_the_same_rules_with_port_and_tag_matched_do_not_leak_between_the_two():
    assert leaks_between_tenants(own_tag_only=True)[1] == []
