"""What the contours and the steady state need to know of a network's modes.

`mode_region` bounds how far they lie from the real axis, and `network_growth` finds the rightmost.
Each network works these out once, for all its species.
"""

import numpy as np

from ...errors import AccuracyError
from ...laplace.expansion_at_zero import NONE_FOUND
from ...numeric.arithmetics import DOUBLES
from ...threads import cached_property
from ..species_network import Network
from . import network_growth
from .mode_region import Region, peclet_numbers, region_of
from .network_stability import StabilityTest, is_above_far_modes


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
        log_sizes = self._test.responses(s).log_sizes
        if not np.isfinite(log_sizes).all():
            return at_most
        at_nearer, at_further = log_sizes
        return float(np.clip((at_nearer - at_further).max(), 0, at_most))

    @cached_property
    def _test(self) -> StabilityTest:
        return network_growth.fine_enough_test(self.network, self._bound)

    def grows(self, depth: int) -> bool:
        """Whether some mode grows faster than 2^−depth, so that there is no steady state."""
        if self._bound == 0:
            return False
        with DOUBLES.working():
            self._refuse_endless_amplification()
            verdict = network_growth.is_stable(self.network, self._bound, depth)
        if verdict is None:
            raise AccuracyError(
                f"{NONE_FOUND} where the growth of the species so nearly balances what the body "
                "loses; ask for a time"
            )
        return not verdict

    def _refuse_endless_amplification(self) -> None:
        """A flow may carry the growth in an infinite layer away, and leave a steady state."""
        region = self.region
        has_endless_flow = region.focus > 0 and region.overall_slope == np.inf
        if has_endless_flow and self.shift > 0:
            [is_above] = is_above_far_modes(self.network, np.array([self.shift / 2]))
            if not is_above:
                raise AccuracyError(
                    f"{NONE_FOUND} where species grow in an infinite layer with a flow; "
                    "give that layer a thickness, or ask for a time"
                )
