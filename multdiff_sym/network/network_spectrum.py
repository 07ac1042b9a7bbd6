"""What the contours and the steady state need to know of a network's modes.

`mode_region` bounds how far they lie from the real axis, and `network_growth` finds the rightmost.
Each network works these out once, for all its species.
"""

import numpy as np

from ..errors import AccuracyError
from ..laplace.expansion_at_zero import NONE_FOUND
from ..numeric.arithmetics import DOUBLES
from ..threads import cached_property
from . import network_growth
from .mode_region import Region, peclet_numbers, region_of
from .species_network import Network


class NetworkSpectrum:
    """That of a network in doubles.

    Attributes
    ----------
    own_growth
        A bound on the rate at which its layers can grow by themselves. It is 0 if none does.
    shift
        The rate of the fastest growing mode, or 0.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        with DOUBLES.working():
            self.own_growth = network_growth.own_growth(network)
            self._bound = network_growth.growth_bound(network, self.own_growth)
            self.shift = network_growth.growth_rate(network, self._bound)

    @cached_property
    def region(self) -> Region:
        """Where the transform may be singular or very large, with s measured from the `shift`."""
        with DOUBLES.working():
            return region_of(self.network)

    def log_amplification(self, nearer: float, further: float, time: float) -> float:
        """By how many e-folds ū may be larger at s = shift + nearer/time than at further/time.

        Matter may grow while a flow carries it out, although no mode does. Only that is counted.
        """
        if self.own_growth <= self.shift + nearer / time:
            return 0.0
        at_most = float(peclet_numbers(self.network).max(axis=0).sum()) / 2
        s = self.shift + np.array([nearer, further]) / time
        at_nearer, at_further = network_growth.StabilityTest(self.network).responses(s).log_sizes
        return float(np.fmin((at_nearer - at_further).max(), at_most).clip(0))

    def grows(self, depth: int) -> bool:
        """Whether some mode grows faster than 2^−depth, so that there is no steady state."""
        if self._bound == 0:
            return False
        with DOUBLES.working():
            verdict = network_growth.is_stable(self.network, self._bound, depth)
        if verdict is None:
            raise AccuracyError(
                f"{NONE_FOUND} where the growth of the species so nearly balances what the body "
                "loses; ask for a time"
            )
        return not verdict
