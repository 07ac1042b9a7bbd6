"""The transfer function G(s): z and Q at the sites, for a load whose signal is a unit impulse.

This is the second half of step 4 of the proof in docs/certificate.md. Continuity of z and Q at the
joints gives a tridiagonal system, which is solved in balls. Its elements are the links that have
resistance. A lump has the same z at both ends, so it only adds to the node at which it lies.
"""

import numpy as np
from flint import acb

from ...numeric.arithmetics import Complexes
from ...numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from .chain import Chain
from .link_responses import LinkLoads, LinkResponses

# The rows at an end of the chain that has no face.
_UNUSED_NODE = EndRow(value=1, inflow=0, known=0)  # no conductance leads to it, so any z will do
_SEALED = EndRow(value=0, inflow=1, known=0)


class Transfer:
    """The system of a chain at some points s, ready for each of the chain's loads."""

    def __init__(self, chain: Chain, s: Complexes) -> None:
        self._chain = chain
        self._responses = LinkResponses(chain, s)
        self._elements = [index for index, link in enumerate(chain.links) if link.kind != "lump"]
        # The node of a joint is the number of elements before it.
        self._node_of_joint = np.searchsorted(self._elements, np.arange(len(chain.links) + 1))

        # By link and s.
        conductance, left, right = np.array(self._responses.admittances).transpose(1, 0, 2)
        self._left_uptake = left
        self._right_uptake = right
        elements = Admittances.symmetric(
            conductance[self._elements].T, *self._by_element(left, right)
        )
        self._system = Tridiagonal(elements)

    def response(self, load_index: int) -> tuple[Complexes, Complexes]:
        """z and Q by s and site, for one of the chain's loads."""
        chain = self._chain
        loads = self._responses.loads(load_index)
        driven_side = chain.loads[load_index].side
        state = self._system.solve(
            self._end_row("left", driven_side),
            self._end_row("right", driven_side),
            self._by_element(loads.left, loads.right),
        )
        z = state.value.T[self._node_of_joint]
        flows = self._flows(z, state.through.T, loads)
        if chain.form.has_core:
            z[0] = loads.at_centre + z[1] * self._responses.centre_ratio()
            flows[0] = acb(0)
        return z[chain.site_joints].T, flows[chain.site_joints].T

    def _end_row(self, side: str, driven_side: str | None) -> EndRow:
        row = self._chain.form.face_rows.get(side)
        if row is not None:
            return row if side == driven_side else row._replace(known=0)
        # A core without resistance lies at the first node, and no flow enters it at r = 0.
        if side == "left" and self._chain.links[0].kind == "lump":
            return _SEALED
        return _UNUSED_NODE

    def _by_element(self, left: Complexes, right: Complexes) -> tuple[Complexes, Complexes]:
        """Uptakes or loads by s and element, from those by link and s.

        A lump is added to the left end of the next element, or else to the right end of the last.
        """
        element_left = left[self._elements]
        element_right = right[self._elements]
        for index, link in enumerate(self._chain.links):
            if link.kind == "lump":
                node = self._node_of_joint[index]
                if node < len(self._elements):
                    element_left[node] += left[index] + right[index]
                else:
                    element_right[-1] += left[index] + right[index]
        return element_left.T, element_right.T

    def _flows(self, z: Complexes, through: Complexes, loads: LinkLoads) -> Complexes:
        """Q by joint and s, from z at the joints and the flow through each element."""
        # What each link takes out of the flow at its two ends.
        taken_left = self._left_uptake * z[:-1] - loads.left
        taken_right = self._right_uptake * z[1:] - loads.right

        # Start at the first element, and go outwards from it in both directions.
        flows = np.empty_like(z)
        first = self._elements[0]
        flows[first] = through[0] + taken_left[first]
        for index in reversed(range(first)):
            flows[index] = flows[index + 1] + taken_left[index] + taken_right[index]
        for index in range(first, len(self._chain.links)):
            if self._chain.links[index].kind == "lump":
                inside = flows[index] - taken_left[index]
            else:
                inside = through[self._node_of_joint[index]]
            flows[index + 1] = inside - taken_right[index]
        return flows
