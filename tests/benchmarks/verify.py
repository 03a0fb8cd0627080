"""Measures how verification grows with the number of networks, on one substrate. Fails if it is worse than linear."""

import argparse
import multiprocessing
import resource
import sys
import time

from plugins.plugin_utils.dataplane.rendering import render
from plugins.plugin_utils.verification.proof import verify
from tests.random_sites import large_site, placed_at_random

MOST_GROWTH = 1.25  # in the time for each network, from the smallest site to the largest


def measure(site, files):
    start = time.process_time()
    failures = verify(site, files)
    seconds = time.process_time() - start
    if failures:
        raise AssertionError(failures[0])
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routers", type=int, default=500)
    parser.add_argument("--networks", type=int, nargs="+", default=[100, 250, 500, 1000])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    print("| networks | rules | CPU seconds | ms a network | peak MB |\n|---|---|---|---|---|")
    each = []
    for count in sorted(options.networks):
        site = placed_at_random(*large_site(options.seed, options.routers, count), options.seed)
        files = render(site)
        # A new process for each run, so that none starts with another's caches.
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            seconds, megabytes = min(pool.apply(measure, (site, files)) for _run in range(options.runs))
        rules = sum(text.count("actions=") for text in files.values())
        each.append(seconds / count)
        print(f"| {count:,} | {rules:,} | {seconds:.2f} | {1000 * each[-1]:.1f} | {megabytes:.0f} |", flush=True)
    growth = each[-1] / each[0]
    print(
        f"\nA network takes {growth:.2f} times as long in the largest site as in the smallest; at most {MOST_GROWTH}."
    )
    return int(growth > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
