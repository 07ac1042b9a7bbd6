"""Figure 1: the layered medium and its notation."""

from itertools import pairwise

from .drawing import COLOURS, GREY, canvas
from .outcome import Outcome, Sheet

_EDGES = (0.0, 2.0, 3.7, 5.4, 6.6, 8.3, 10.0)
_LAYERS = ("1", "2", "3", None, "m-1", "m")  # None stands for those left out
_EDGE_INDICES = ("0", "1", "2", "3", "m-2", "m-1", "m")


def run() -> Outcome:
    figure, axes = canvas(2.1)
    centred = {"horizontalalignment": "center", "verticalalignment": "center"}
    for number, (index, (start, end)) in enumerate(zip(_LAYERS, pairwise(_EDGES), strict=True)):
        middle = (start + end) / 2
        if index is None:
            axes.text(middle, 0.5, r"$\cdots$", fontdict=centred, size=14)
            continue
        axes.fill_between([start, end], 0, 1, color=COLOURS[5 - number % 2], alpha=0.3, linewidth=0)
        axes.text(middle, 0.78, f"layer ${index}$", fontdict=centred)
        axes.text(middle, 0.48, f"$u_{{{index}}}(x, t)$", fontdict=centred)
        axes.text(middle, 0.2, rf"$D_{{{index}}},\ \gamma_{{{index}}}$", fontdict=centred)
    for index, edge in zip(_EDGE_INDICES, _EDGES, strict=True):
        face = edge in (_EDGES[0], _EDGES[-1])
        axes.vlines(edge, 0, 1.05, color="black" if face else GREY, linewidth=2 if face else 0.9)
        label = f"$g_{{{index}}}(t)$" if face else rf"$H_{{{index}}},\ \theta_{{{index}}}$"
        axes.text(edge, 1.17, label, fontdict=centred)
    axes.set_xticks(_EDGES, [f"$l_{{{index}}}$" for index in _EDGE_INDICES])
    axes.set(xlim=(-0.4, 10.4), ylim=(0, 1.3), yticks=[], xlabel="position $x$")
    axes.spines["left"].set_visible(False)
    return Outcome(
        "Figure 1: the layered medium",
        "A schematic. D and γ belong to the layers, H and θ to the interfaces, and the data g to the two faces.",
        figure,
        Sheet(
            ("edge", "drawn at"),
            [(f"l_{index}", edge) for index, edge in zip(_EDGE_INDICES, _EDGES, strict=True)],
        ),
        chosen=["The layout and the widths of the layers."],
    )
