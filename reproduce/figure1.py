"""Figure 1: the layered medium and its notation (section 2).

The paper shows a schematic of m layers. Nothing is solved, and nothing is checked.
"""

from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .drawing import GREY, ORANGE, SKY_BLUE, new_figure
from .outcome import Outcome, Sheet

# Where each edge l_i is drawn, by its subscript. The places are our choice.
EDGES = {"0": 0.0, "1": 2.0, "2": 3.7, "3": 5.4, "m-2": 6.6, "m-1": 8.3, "m": 10.0}
# The subscript of the layer between each pair of edges. None stands for the layers left out.
LAYERS = ("1", "2", "3", None, "m-1", "m")

_CENTRED = {"horizontalalignment": "center", "verticalalignment": "center"}


def run() -> Outcome:
    rows = [(f"l_{subscript}", position) for subscript, position in EDGES.items()]
    return Outcome(
        title="Figure 1: the layered medium",
        method=(
            "A schematic. D and γ belong to the layers, H and θ to the interfaces, and the data g "
            "to the two faces."
        ),
        figure=_draw(),
        data=Sheet(("edge", "drawn at"), rows),
        choices=["The layout and the widths of the layers."],
    )


def _draw() -> Figure:
    figure = new_figure(height=2.1)
    axes = figure.subplots()
    _draw_layers(axes)
    _draw_edges(axes)
    axes.set_xticks(list(EDGES.values()), [f"$l_{{{subscript}}}$" for subscript in EDGES])
    axes.set(xlim=(-0.4, 10.4), ylim=(0, 1.3), yticks=[], xlabel="position $x$")
    axes.spines["left"].set_visible(False)
    return figure


def _draw_layers(axes: Axes) -> None:
    for number, (start, end) in enumerate(pairwise(EDGES.values())):
        subscript = LAYERS[number]
        middle = (start + end) / 2
        if subscript is None:
            axes.text(middle, 0.5, r"$\cdots$", fontdict=_CENTRED, size=14)
            continue
        colour = SKY_BLUE if number % 2 == 0 else ORANGE
        coefficients = rf"$D_{{{subscript}}},\ \gamma_{{{subscript}}}$"
        axes.fill_between([start, end], 0, 1, color=colour, alpha=0.3, linewidth=0)
        axes.text(middle, 0.78, f"layer ${subscript}$", fontdict=_CENTRED)
        axes.text(middle, 0.48, f"$u_{{{subscript}}}(x, t)$", fontdict=_CENTRED)
        axes.text(middle, 0.2, coefficients, fontdict=_CENTRED)


def _draw_edges(axes: Axes) -> None:
    for subscript, position in EDGES.items():
        is_face = subscript in ("0", "m")
        if is_face:
            axes.vlines(position, 0, 1.05, color="black", linewidth=2)
            label = f"$g_{{{subscript}}}(t)$"
        else:
            axes.vlines(position, 0, 1.05, color=GREY, linewidth=0.9)
            label = rf"$H_{{{subscript}}},\ \theta_{{{subscript}}}$"
        axes.text(position, 1.17, label, fontdict=_CENTRED)
