"""Distances in hops, by breadth-first searches that run 64 to a machine word."""

from __future__ import annotations

from collections.abc import Iterator

from ...libraries import np
from ..arrays import Bits, Ints, Mask
from ..ledger import Ledger

FAR = 2**15 - 1  # no path
_WHOLE_TABLE = 200  # up to this many routers, one search from all of them is cheaper than several from a few


def pack(flags: Mask) -> Bits:
    """Rows of words, with one bit for each column."""
    if spare := -flags.shape[1] % 64:
        flags = np.concatenate([flags, np.zeros((len(flags), spare), dtype=bool)], axis=1)
    return np.packbits(flags).view(np.uint64).reshape(len(flags), flags.shape[1] // 64)


def unpack(bits: Bits) -> Ints:
    return np.unpackbits(bits.view(np.uint8)).reshape(len(bits), -1)


class Bitsets:
    """Reads and writes single bits of what `pack` makes of so many columns."""

    def __init__(self, columns: int) -> None:
        self._width = -(-columns // 64) * 8
        self._byte = np.arange(columns) >> 3
        self._bit = (128 >> (np.arange(columns) & 7)).astype(np.uint8)

    def one_each(self, height: int, rows: Ints, wanted: Mask) -> Bits:
        """Each wanted column has its bit set in one row."""
        bits = np.zeros(height * self._width, dtype=np.uint8)
        np.add.at(bits, rows * self._width + self._byte, self._bit * wanted)
        return bits.view(np.uint64).reshape(height, -1)

    def test(self, bits: Bits, rows: Ints, columns: Ints | slice = slice(None)) -> Mask:
        return bits.view(np.uint8).take(rows * self._width + self._byte[columns]) & self._bit[columns] > 0


class Graph:
    """Some of a ledger's arcs, grouped by the router that they enter, and within a group by any given rank."""

    def __init__(self, ledger: Ledger, usable: Mask, transit: Mask, ranks: Ints | None = None) -> None:
        entering = ledger.arcs_by_tail ^ 1 if ranks is None else np.lexsort((ranks, ledger.arc_head))
        self.size = len(transit)
        self.arcs = entering[usable[entering]]
        self.tails = ledger.arc_tail[self.arcs]
        self.dead_ends = np.flatnonzero(~transit[self.tails])  # arcs that can only be the first of a path
        self._entries = np.bincount(ledger.arc_head[self.arcs], minlength=self.size)
        self._first = self._entries.cumsum() - self._entries
        self._entered = np.flatnonzero(self._entries)
        self._groups = self._first[self._entered]

    def entering(self, routers: Ints) -> tuple[Ints, Ints]:
        """The positions of the arcs into all these routers, and beside each, which of the routers it enters."""
        counts = self._entries[routers]
        owners = np.arange(len(routers)).repeat(counts)
        return np.arange(len(owners)) + (self._first[routers] + counts - counts.cumsum()).repeat(counts), owners

    def spread(self, starts: Bits, usable: Bits | None = None) -> Iterator[Bits]:
        """The routers not reached yet after 0, 1, 2... hops. `usable` gives each search its own share of the arcs."""
        wave, unreached = starts, ~starts
        while np.count_nonzero(wave):
            yield unreached
            arriving = wave.take(self.tails, axis=0)
            if len(self.dead_ends) and wave is not starts:
                arriving[self.dead_ends] = 0
            if usable is not None:
                arriving &= usable
            wave = np.zeros(starts.shape, dtype=np.uint64)
            wave[self._entered] = np.bitwise_or.reduceat(arriving, self._groups, axis=0)
            wave &= unreached
            unreached = unreached ^ wave

    def hops_from(self, starts: Mask) -> Ints:
        """For each column of starting routers, a row of the hops to every router."""
        bits = pack(starts)
        unreached = unpack(~bits)
        hops, recent = np.zeros(unreached.shape, dtype=np.int16), np.zeros_like(unreached)
        for count, level in enumerate(self.spread(bits), 1):
            unreached = unpack(level)
            recent += unreached  # bytes add far faster than they widen
            if count % 255 == 0:
                hops += recent
                recent.fill(0)
        hops += recent
        return np.maximum(hops, unreached * np.int16(FAR))[:, : starts.shape[1]].T

    def hops_within(self, starts: Mask, latencies: Ints, limit: int) -> Ints:
        """Like `hops_from`, over the paths whose latency is within the limit (Bellman-Ford, a hop a round)."""
        quickest = np.where(starts, 0, limit + 1)
        hops = np.where(starts, 0, FAR).astype(np.int16)
        for count in range(1, self.size):
            arriving = quickest[self.tails] + latencies[self.arcs, None]
            if count > 1:
                arriving[self.dead_ends] = limit + 1
            arrivals = quickest.copy()
            arrivals[self._entered] = np.minimum.reduceat(arriving, self._groups, axis=0)
            sooner = arrivals < quickest
            if not sooner.any():
                break
            hops[sooner & (hops == FAR)] = count
            np.minimum(quickest, arrivals, out=quickest)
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

    def row(self, source: int) -> memoryview:
        return self.rows(np.array([source]))[0].data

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

    def _search(self, starts: Mask) -> Ints:
        if self._max_latency is None:
            hops = self.graph.hops_from(starts)
        else:
            hops = self.graph.hops_within(starts, self._latencies, self._max_latency)
        return np.ascontiguousarray(hops)
