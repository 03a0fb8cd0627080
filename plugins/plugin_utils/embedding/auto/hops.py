"""Distances in hops, by breadth-first searches that run 64 to a machine word."""

from __future__ import annotations

from collections.abc import Iterator

from ...libraries import np
from ..arrays import Bits, Ints, Mask
from ..ledger import Ledger

FAR = 2**15 - 1  # no path
_WHOLE_TABLE = 200  # up to this many routers, one search from all of them is cheaper than several from a few


def pack(flags: Mask) -> Bits:
    """One bit for each column."""
    packed = np.zeros((len(flags), -(-flags.shape[1] // 64) * 8), dtype=np.uint8)
    packed[:, : -(-flags.shape[1] // 8)] = np.packbits(flags, axis=1)
    return packed.view(np.uint64)


def unpack(bits: Bits, columns: int) -> Ints:
    return np.unpackbits(bits.view(np.uint8), axis=1, count=columns)


class Graph:
    """Some of a ledger's arcs, grouped by the router that they enter."""

    def __init__(self, ledger: Ledger, usable: Mask, transit: Mask) -> None:
        entering = ledger.arcs_by_tail ^ 1
        self.arcs = entering[usable[entering]]
        self.tails = ledger.arc_tail[self.arcs]
        self.first = np.searchsorted(ledger.arc_head[self.arcs], np.arange(len(transit) + 1))
        self.entered = np.flatnonzero(self.first[1:] > self.first[:-1])
        self.dead_ends = np.flatnonzero(~transit)
        self.size = len(transit)

    def spread(self, starts: Bits, usable: Bits | None = None) -> Iterator[Bits]:
        """The routers not reached yet, after 0, 1, 2... hops. `usable` gives each search its own share of the arcs."""
        wave, unreached = starts, ~starts
        groups = self.first[self.entered]
        while wave.any():
            yield unreached
            arriving = wave.take(self.tails, axis=0)
            if usable is not None:
                arriving &= usable
            wave = np.zeros_like(starts)
            wave[self.entered] = np.bitwise_or.reduceat(arriving, groups, axis=0)
            wave &= unreached
            unreached = unreached ^ wave
            if len(self.dead_ends) and wave.any():
                wave[self.dead_ends] = 0
                if not wave.any():
                    yield unreached

    def hops_from(self, starts: Mask) -> Ints:
        """For each column of starting routers, a row of the hops to every router."""
        hops = np.zeros(starts.shape, dtype=np.int16)
        unreached = ~starts
        for bits in self.spread(pack(starts)):
            unreached = unpack(bits, starts.shape[1])
            hops += unreached
        return np.maximum(hops, unreached * np.int16(FAR)).T

    def hops_within(self, starts: Mask, latencies: Ints, limit: int) -> Ints:
        """Like `hops_from`, over the paths whose latency is within the limit (Bellman-Ford, a hop a round)."""
        quickest = leaving = np.where(starts, 0, limit + 1)
        hops = np.where(starts, 0, FAR).astype(np.int16)
        for count in range(1, self.size):
            arrivals = np.full_like(quickest, limit + 1)
            arriving = leaving[self.tails] + latencies[self.arcs, None]
            arrivals[self.entered] = np.minimum.reduceat(arriving, self.first[self.entered], axis=0)
            sooner = arrivals < quickest
            if not sooner.any():
                break
            hops[sooner & (hops == FAR)] = count
            quickest = np.minimum(quickest, arrivals)
            leaving = quickest.copy()
            leaving[self.dead_ends] = limit + 1
        return hops.T


class HopTable:
    """The fewest hops between routers over some arcs. A row is computed when it is first asked for."""

    def __init__(self, ledger: Ledger, usable: Mask, transit: Mask, max_latency: int | None) -> None:
        self.usable = usable
        self.graph = Graph(ledger, usable, transit)
        self._latencies, self._max_latency = ledger.arc_latency, max_latency
        self._row_of = np.full(len(transit), -1)
        self._rows = np.empty((0, len(transit)), dtype=np.int16)

    def rows(self, sources: Ints) -> Ints:
        positions = self._positions(sources)
        return self._rows.take(positions, axis=0)

    def row(self, source: int) -> list[int]:
        return self.rows(np.array([source]))[0].tolist()

    def between(self, sources: Ints, targets: Ints) -> Ints:
        positions = self._positions(sources)
        return self._rows.take(positions * self.graph.size + targets)

    def _positions(self, sources: Ints) -> Ints:
        size = self.graph.size
        if len(self._rows) < size and (missing := sources[self._row_of[sources] < 0]).size:
            missing = np.arange(size) if size <= _WHOLE_TABLE else np.unique(missing)
            self._row_of[missing] = len(self._rows) + np.arange(len(missing))
            self._rows = np.concatenate([self._rows, self._search(np.arange(size)[:, None] == missing)])
        return self._row_of[sources]

    def nearest(self, sources: Mask) -> Ints:
        """The hops to every router from the nearest of these."""
        return self._search(sources[:, None])[0]

    def _search(self, starts: Mask) -> Ints:
        if self._max_latency is None:
            hops = self.graph.hops_from(starts)
        else:
            hops = self.graph.hops_within(starts, self._latencies, self._max_latency)
        return np.ascontiguousarray(hops)
