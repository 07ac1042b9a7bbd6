"""Seeded random problems with several species.

Each species has a molar mass, and every reaction conserves mass. So a `conserving` problem, which
has no decay and no source, gains only what passes its faces.
"""

from math import inf

import numpy as np

from multdiff_sym import (
    Blocks,
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    Reaction,
    Table,
    Trap,
)

MASSES = {"A": 1, "B": 2, "C": 0.5, "D": 1}
# Each is a list of reactions, as the reactant and the product.
NETWORKS = {
    "chain": ["AB", "BC"],
    "branches": ["AB", "AC", "BD", "CD"],
    "pair": ["AB", "BA"],
    "fed pair": ["CA", "AB", "BA"],
    "cycle": ["AB", "BC", "CA"],
    "daughter first": ["BA"],
}
SIGNALS = [0, 0, 1, 1, -2, "1 - exp(-3*t)", "sin(4*t)", Table([0, 0.1, 50], [0, 2, 1])]


class _Draw:
    """Draws the parts of one problem. A choice that is listed twice is twice as likely."""

    def __init__(self, seed, geometry, graded, conserving):
        self.rng = np.random.default_rng(seed)
        self.geometry = geometry
        self.graded = graded
        self.conserving = conserving
        self.pairs = self.pick(*NETWORKS.values())
        self.species = sorted(set("".join(self.pairs)))
        first = self.pick(*self.species)
        self.mobile = [name for name in self.species if name == first or self.chance(0.7)]
        self.direction = self.pick(0, -1, 1)

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, probability):
        return self.rng.random() < probability

    def size(self, low=-1, high=0.5):
        """A number of two digits between 10^low and 10^high."""
        return float(f"{10 ** self.rng.uniform(low, high):.2g}")

    def property(self, may_vary):
        size = self.size()
        if not may_vary or self.chance(0.7):
            return size
        return self.pick(f"{size}*(1 + x^2)", f"{size}*exp(-x/2)")

    def reaction(self, pair, may_vary):
        reactant, product = pair
        stoichiometry = MASSES[reactant] / MASSES[product]
        return Reaction(reactant, product, self.property(may_vary), stoichiometry)

    def profile(self, start, thickness):
        if thickness == inf:
            return 0
        point = f"{start + 0.37 * thickness:.4f}"
        choices = [0, 0, 0, 1, 0.3, f"Heaviside(x - {point})", f"DiracDelta(x - {point})"]
        return self.pick(*choices, *(["exp(-x^2)", "x"] if self.graded else []))

    def stores(self):
        trap = Trap(capture=self.size(-1, 1), release=self.pick(0, self.size(), self.size()))
        shape = self.pick("slab", "cylinder", "sphere")
        blocks = Blocks(self.size(), self.size(), surface=self.size(), geometry=shape)
        holder = self.pick(*self.species)
        return self.pick({}, {}, {"traps": {holder: [trap]}}, {"blocks": {holder: [blocks]}})

    def layer(self, start, thickness):
        is_stirred = thickness != inf and self.chance(0.2)
        may_vary = self.graded and thickness != inf and not is_stirred
        diffusivity = dict.fromkeys(self.species, 0)
        for name in self.mobile:
            diffusivity[name] = inf if is_stirred else self.property(may_vary)

        arguments = self.stores()
        may_flow = self.geometry == "slab" or (start > 0 and thickness != inf)
        if self.direction and may_flow and not is_stirred:
            arguments["velocity"] = {name: self.direction * self.size() for name in self.mobile}
        if not self.conserving:
            arguments["decay"] = {name: self.pick(0, self.size()) for name in self.species}
            if thickness != inf:
                arguments["source"] = {self.pick(*self.species): self.pick(0, 0, 1, "exp(-t)")}
        return Layer(
            thickness,
            diffusivity,
            capacity={name: self.property(may_vary) for name in self.species},
            initial={name: self.profile(start, thickness) for name in self.species},
            reactions=[self.reaction(pair, may_vary) for pair in self.pairs if self.chance(0.85)],
            **arguments,
        )

    def interface(self):
        partition = {name: self.pick(1, self.size()) for name in self.mobile}
        transfer = {name: self.pick(inf, inf, self.size(0, 1)) for name in self.mobile}
        return Interface(partition, transfer)

    def face(self, layer, outwards):
        signal = self.pick(*SIGNALS[: self.pick(4, 4, None)])
        is_stirred = inf in layer.diffusivity.values()
        faces = [Dirichlet(signal), Inflow(signal), Convective(self.size(), signal)]
        if is_stirred and outwards > 0:
            del faces[0]  # a body that is stirred throughout cannot have a value on both faces
        if self.direction == outwards and not is_stirred:
            faces.append(Gradient(0))
        return self.pick(*faces)

    def faces(self, layer, outwards):
        return {name: self.face(layer, outwards) for name in self.mobile}


def random_network(seed, geometry="slab", *, graded=False, conserving=False):
    """Only a `graded` problem has properties, rates or smooth profiles that vary with x."""
    draw = _Draw(seed, geometry, graded, conserving)
    count = draw.pick(1, 2, 2, 3)
    has_left = draw.chance(0.5) if geometry != "slab" else count == 1 or draw.chance(0.8)
    has_right = draw.chance(0.8) or (count == 1 and not has_left)
    thicknesses = [draw.size(-0.7, 0.2) for _ in range(count)]
    if geometry == "slab" and not has_left:
        thicknesses[0] = inf
    if not has_right:
        thicknesses[-1] = inf

    start = 0.25 if has_left or geometry == "slab" else 0
    starts = start + np.cumsum([0, *(0 if each == inf else each for each in thicknesses[:-1])])
    layers = [draw.layer(*each) for each in zip(starts, thicknesses, strict=True)]
    return Problem(
        layers,
        interfaces=[draw.interface() for _ in layers[1:]],
        left=draw.faces(layers[0], -1) if has_left else None,
        right=draw.faces(layers[-1], 1) if has_right else None,
        geometry=geometry,
        start=start,
        species=draw.species,
    )
