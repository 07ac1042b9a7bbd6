"""The contours for a network of species.

All species share them, so they follow from the network alone, and not from the species, the load
or the places that are asked for. `mode_region` says what they must enclose, and
`enclosing_rule` finds the shortest hyperbola that does. Their ranges of times are those of
`contours`, but narrower after a long chain.
"""

from ..network.modes.network_spectrum import NetworkSpectrum
from ..numeric.arithmetics import DOUBLES, Arithmetic, Scalar
from .contours import Contours, most_octaves
from .enclosing_rule import enclosing_hyperbola, least_vertex
from .rules import Contour

# At first, a daughter N steps down rises as t^N. The errors of a contour are relative to its value
# at the latest time, so that may exceed the value at the earliest by only so many bits.
_BITS_OF_RISE = 6


class NetworkContours(Contours):
    """The contours of a network in one arithmetic. `enclosing_hyperbola` has `least_apex`."""

    def __init__(self, ar: Arithmetic, spectrum: NetworkSpectrum, least_apex: float = 0) -> None:
        self._least_apex = least_apex
        self.ar = ar
        self._spectrum = spectrum

    def _most_octaves(self, order: int) -> float:
        region = self._spectrum.region
        of_one_species = most_octaves(order, has_flow=region.focus > 0)
        return min(of_one_species, _BITS_OF_RISE / max(region.chain_length, 1))

    def _is_plain(self) -> bool:
        return False

    def _sections(self, latest: Scalar, ratio: float, order: int, apex: float) -> list[Contour]:
        spectrum = self._spectrum
        is_guarded = not spectrum.network.has_elements  # elements are accurate only to tolerance
        time = float(latest)
        excess = 0.0  # the e-folds by which matter grows while a flow carries it out
        if spectrum.region.focus > 0:
            order += 1  # a margin, as for the parabola
            vertex, flow_apex = least_vertex(self.ar, is_guarded)
            with DOUBLES.working():
                excess = spectrum.log_amplification(vertex, flow_apex, time)
        region = spectrum.region.in_units_of(time)
        rule = enclosing_hyperbola(
            self.ar, region, ratio, order, apex, excess, is_guarded, self._least_apex
        )
        [shift] = self.ar.binary([spectrum.shift])
        return rule._replace(latest=latest, shift=shift).sections()
