"""A trace small enough to work out by hand."""

LINE = {
    "routers": {name: {"throughput": "10Gbps", "crypto": True, "access": "acc0"} for name in "abc"},
    "links": [
        {"ends": ["a:p1", "b:p1"], "bandwidth": "10Gbps"},
        {"ends": ["b:p2", "c:p1"], "bandwidth": "10Gbps"},
    ],
}


def pair(name, hosts, bandwidth, **keys):
    """Two pinned edge routers of 1Gbps, and one link."""
    routers = {
        end: {"throughput": "1Gbps", "host": host, "subnets": [{"prefix": f"10.{number}.0.0/24"}]}
        for number, (end, host) in enumerate(zip("xy", hosts, strict=True))
    }
    return {"name": name, "routers": routers, "links": [{"ends": ["x", "y"], "bandwidth": bandwidth}], **keys}


def trace_of(*events, **substrate):
    return {"version": 1, "substrate": LINE | substrate, "events": list(events)}


# The second request finds a-b full. The third fits because the first has left.
STORY = trace_of(
    {"at": 0, "add": pair("first", "ac", "6Gbps")},
    {"at": 1, "add": pair("second", "ab", "6Gbps")},
    {"at": 2, "remove": "second"},
    {"at": 3, "remove": "first"},
    {"at": 4, "add": pair("third", "ab", "6Gbps", encryption="end-to-end")},
    {"at": 5, "remove": "third"},
)
