"""One colour for each thing in the book, mostly from Okabe and Ito's colour-blind-safe palette."""

__all__ = [
    "base_station",
    "blocked",
    "building",
    "clear",
    "highlight",
    "ink",
    "muted",
    "shadow",
    "uav",
    "user",
]

base_station = "#1B1F27"
user = "#0072B2"
uav = "#E69F00"
building = "#B9BFC9"
shadow = "#7A5FB5"
clear = "#009E73"
blocked = "#D55E00"
highlight = "#CC79A7"
ink = "#22262E"
muted = "#6B7380"
