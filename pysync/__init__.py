"""Interactive graphics, games and simulations in plain Python."""

__version__ = "0.1.0"
