"""Chooses, from all lanes, about as many as a shortlist should hold: those with the lowest gains."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from .basis import Basis
from .kernels.layout import Array, make_shortlist
from .kernels.passes import has_gain
from .kernels.pricing import sift_list
from .kernels.screening import FAR, STRETCH, Keys, collect, recentre, screen
from .tuning import Tuning

_SAMPLE = 1500
_NO_GAIN = int(np.float32(0.5).view(np.int32))  # The least key of a lane whose reduced cost is 0.
_TRUSTED_DRIFT = 2.0**18  # Times the bar: beyond it, single precision no longer tells good lanes from bad.


class Sieve(ABC):
    """`sift` notes lanes in `shortlist` and their gains in `gains`. There is room for every slack arc after them."""

    def __init__(self, basis: Basis, most: int) -> None:
        self.basis = basis
        self.shortlist = make_shortlist(most + len(basis.table.quantities))
        self.gains = np.empty(most + 1, np.float32)
        self.bar = 1.0
        """The gain below which lanes were chosen last time."""
        self.exact = True
        """Whether the last shortlist is sure to hold an improving lane, if there is any."""

    @abstractmethod
    def sift(self, potentials: Array, wanted: int, *, exactly: bool = False) -> int:
        """Returns how many lanes were chosen."""

    def rules_out_gain(self, potentials: Array) -> bool:
        """True if a check quicker than a sift shows that no lane improves."""
        return False

    def _set_bar(self, sample: Array, share: float) -> None:
        place = min(int(share * len(sample)), len(sample) - 1)
        bar = float(np.partition(sample, place)[place])
        if bar > FAR / 2:
            bar = 2 * float(sample[sample < FAR / 2].max(initial=0))
        self.bar = min(max(bar, 1.0), 2.0**62)


class ListSieve(Sieve):
    def __init__(self, basis: Basis) -> None:
        count = len(basis.table.costs)
        super().__init__(basis, count)
        self._sample = np.random.default_rng(0).integers(0, count, _SAMPLE)

    def sift(self, potentials: Array, wanted: int, *, exactly: bool = False) -> int:
        table = self.basis.table
        self._set_bar(self.basis.price(potentials, self._sample), wanted / len(table.costs))
        return sift_list(table, self.basis.tree, potentials, int(self.bar), self.shortlist, self.gains)


class TableSieve(Sieve):
    def __init__(self, basis: Basis, tuning: Tuning) -> None:
        rows, columns = basis.table.source_count, basis.table.destination_count
        down, across = min(tuning.destination_groups, rows), tuning.source_groups
        self._all_keys = np.empty(down * columns + rows * across, np.int32)
        self._keys = Keys(
            self._all_keys[: down * columns].reshape(down, columns),
            self._all_keys[down * columns :].reshape(rows, across),
            np.arange(columns, dtype=np.int32),
            np.empty(STRETCH, np.int32),
            (1 << (max(rows, columns) if across else rows).bit_length()) - 1,
        )
        self._sample = np.arange(_SAMPLE) * 2_654_435_761 % len(self._all_keys)
        self._rough = np.empty((rows, columns), np.float32)
        self._centre: Array | None = None
        self._idle = rows + 1 + np.flatnonzero(basis.table.quantities[rows + 1 :] == 0)
        super().__init__(basis, len(self._all_keys))

    def sift(self, potentials: Array, wanted: int, *, exactly: bool = False) -> int:
        table, tree = self.basis.table, self.basis.tree
        drift = (potentials - (potentials if self._centre is None else self._centre)).astype(np.float32)
        drift[self._idle] = 0
        farthest = max(drift.max(), -drift.min())
        self.exact = self._centre is None or exactly or not 0 < farthest <= _TRUSTED_DRIFT * self.bar
        if self.exact and (self._centre is None or farthest):
            low = potentials & 0xFFFFFFFF
            high = (potentials - low).astype(np.float64)
            high[self._idle] = FAR
            recentre(table, high, low.astype(np.float64), self._rough)
            self._centre, drift[:] = potentials, 0
        screen(table, tree, self._rough, drift, self._keys)
        keys, share = np.clip(self._all_keys[self._sample], 0, FAR.view(np.int32)), wanted / len(self._all_keys)
        self._set_bar(keys.view(np.float32), share)
        bar = int(np.float32(self.bar).view(np.int32)) | self._keys.mask
        if self.bar == 1 and self.basis.planted:  # Lanes without gain abound: take a share, by their keys' last bits.
            bar = max(int(np.sort(keys)[min(int(share * len(keys)), len(keys) - 1)]) + 1, _NO_GAIN)
        return collect(table, tree, self._keys, bar, self.shortlist, self.gains)

    def rules_out_gain(self, potentials: Array) -> bool:
        rounded = potentials.astype(np.float64)
        rounded[self._idle] = 0
        if max(rounded.max(), -rounded.min()) >= 2.0**51:
            return False
        rounded[self._idle] = FAR
        return not has_gain(self.basis.table, rounded)
