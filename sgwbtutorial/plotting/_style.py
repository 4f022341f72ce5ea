"""One colour and one line style for each likelihood, all through the book."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

from .. import _checks

#: Colours that readers with any common form of colour blindness can tell apart (Okabe and Ito).
COLOURS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "green": "#009E73",
    "red": "#D55E00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "grey": "#8C8C8C",
    "black": "#000000",
}

_DOTS = (0, (1, 1.2))
_LONG_DASHES = (0, (7, 2))
_DASH_DOT_DOT = (0, (4, 1.2, 1, 1.2, 1, 1.2))
# name: colour, line style, marker, superscript, name in words
_LIKELIHOODS = {
    "W": ("black", "-", "o", "W", "Whittle"),
    "S": ("blue", "--", "s", "S", "symmetric"),
    "Q": ("green", "-.", "^", "Q", "quadratic"),
    "D": ("orange", _LONG_DASHES, "D", "D", "determinant"),
    "LN": ("purple", _DASH_DOT_DOT, "v", "LN", "log-normal"),
    "WMAP": ("sky", _DOTS, "P", "WMAP", "WMAP"),
    "F": ("sky", "--", "X", "F", "Fisher"),
    "W-red": ("red", "-.", "<", "W,red", "reduced Whittle"),
    "G-cc": ("green", _LONG_DASHES, ">", "G,cc", "cross-correlation"),
    "G-opt": ("blue", _DOTS, "p", "G,opt", "optimal filter"),
    "G-full": ("purple", "-", "h", "G,full", "full filter"),
    "G": ("orange", "-", "*", "G", "Gaussian"),
}


def style(name: str, marker: bool = False, **changes: Any) -> dict[str, Any]:
    """Keyword arguments that draw a likelihood, as in ``ax.plot(x, y, **style("W"))``.

    The names are W, S, Q, D, LN, WMAP, F, W-red, G-cc, G-opt, G-full (the optimal filter with
    the full pair covariance) and G. With ``marker``, you get points in place of a line.
    The label has the name in words, and the symbol.
    ``changes`` override the result; use Matplotlib's long names, such as ``linestyle``.
    """
    _checks.choice(name, "name", _LIKELIHOODS)
    colour, line, point, superscript, words = _LIKELIHOODS[name]
    look = {"marker": point, "linestyle": "none"} if marker else {"linestyle": line}
    label = rf"{words} $\mathcal{{L}}^{{\mathrm{{{superscript}}}}}$"
    return {"color": COLOURS[colour], "label": label, **look, **changes}


def use_style() -> None:
    """Set Matplotlib's defaults to the book's. Figures stay white, also on a dark page."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7, 3.8),
            "figure.dpi": 120,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 11,
            "axes.titlesize": 11,
            "axes.prop_cycle": cycler(color=list(COLOURS.values())),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.formatter.use_mathtext": True,
            "lines.linewidth": 1.8,
            "lines.markersize": 5,
            "legend.frameon": False,
            "legend.fontsize": 10,
            "legend.handlelength": 2.8,
        }
    )
