"""The terms of a layer's stores where its decay varies with x.

A store that has no decay of its own takes the layer's at each point. Its terms depend on s and that
decay only through their sum, so they are those of a store without decay, at s + decay(x).
"""

from dataclasses import replace

from ..model.layer import STORE_CLASSES, Layer
from ..numeric.arithmetics import Arithmetic, Complexes, Reals
from .registry import STORES
from .store import Store, Term


class VaryingStores:
    """The stores of one layer. Only they count of the layer, so it may be a uniform stand-in."""

    def __init__(self, layer: Layer, ar: Arithmetic) -> None:
        self.ar = ar
        self._following = _stores(layer, ar, has_own_decay=False)
        self._independent = _stores(layer, ar, has_own_decay=True)

    def term(self, s: Complexes, name: Term, decay: Reals) -> Complexes:
        """By s and entry of the flat array `decay`."""
        shifted = s[:, None] + decay
        total = self.ar.zeros(shifted.shape)
        for store in self._following:
            total += store.term(shifted.ravel(), name).reshape(shifted.shape)
        for store in self._independent:
            total += store.term(s, name)
        return total


def _stores(layer: Layer, ar: Arithmetic, has_own_decay: bool) -> list[Store]:
    """Those of the layer's stores that have a decay of their own, or those that have none."""

    def is_chosen(store: object) -> bool:
        return (getattr(store, "decay", None) is not None) == has_own_decay

    chosen = {key: list(filter(is_chosen, getattr(layer, key))) for key in STORE_CLASSES}
    variant = replace(layer, decay=0.0, **chosen)  # type: ignore[arg-type]
    return [sort([variant], ar) for sort in STORES if sort.is_in(variant)]
