"""CPU time to read and check a large site, against PyYAML's C loader merely reading the same files."""

import random
import tempfile
import time
from pathlib import Path

import yaml

from plugins.plugin_utils.intent.validation import load_site

ROUTERS, NETWORKS, SIZE = 500, 1000, 5


def documents():
    pick = random.Random(1)
    routers = {
        f"r{i}": {"throughput": "100Gbps", "location": f"city{i // 2}", "access": "eth0"} for i in range(ROUTERS)
    }
    links = [
        {"ends": [f"r{i}:up{step}", f"r{(i + step) % ROUTERS}:down{step}"], "bandwidth": "100Gbps", "latency": "2ms"}
        for i in range(ROUTERS)
        for step in (1, 17)
    ]
    yield "intent/substrate.yml", {"routers": routers, "links": links}
    for number in range(NETWORKS):
        name, pairs = f"n{number}", [[f"v{i}", f"v{(i + 1) % SIZE}"] for i in range(SIZE)]
        prefixes = {f"v{i}": f"10.{pick.randrange(256)}.{i}.0/24" for i in range(3)}
        virtual = {f"v{i}": {"throughput": f"{pick.randrange(1, 999)}Mbps"} for i in range(SIZE)}
        for router, prefix in prefixes.items():
            virtual[router] |= {"location": f"city{pick.randrange(ROUTERS // 2)}", "subnets": [{"prefix": prefix}]}
        wanted = [{"ends": ends, "bandwidth": f"{pick.randrange(1, 999)}Mbps"} for ends in pairs]
        yield f"intent/networks/{name}.yml", {"routers": virtual, "links": wanted}
        paths = [[f"r{pick.randrange(ROUTERS)}:up1" for _step in range(4)] for _ends in pairs]
        placement = {
            "network": name,
            "routers": {router: f"r{pick.randrange(ROUTERS)}" for router in virtual},
            "links": [
                {"ends": ends, "path": path, "tag": pick.randrange(2, 4095), "meter": pick.randrange(1000, 61000)}
                for ends, path in zip(pairs, paths, strict=True)
            ],
            "vlans": {prefix: pick.randrange(100, 4000) for prefix in prefixes.values()},
            "gateways": {
                router: {"ports": {key: pick.randrange(32768, 65280) for key in ("wan", prefix)}}
                for router, prefix in prefixes.items()
            },
        }
        yield f"placements/{name}.yml", placement


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        files = []
        for name, document in documents():
            files.append(Path(folder, name))
            files[-1].parent.mkdir(parents=True, exist_ok=True)
            files[-1].write_text(yaml.dump({"version": 1, **document}, Dumper=yaml.CSafeDumper))
        ours = cpu_seconds(lambda: load_site(Path(folder)))
        bare = cpu_seconds(lambda: [yaml.load(file.read_bytes(), yaml.CSafeLoader) for file in files])
    print(f"{ROUTERS} routers, {NETWORKS} networks of {SIZE} routers, and their placements")
    print(
        f"read and checked in {ours:.2f} s of CPU, {ours / bare:.1f} times the {bare:.2f} s of reading the YAML alone"
    )


if __name__ == "__main__":
    main()
