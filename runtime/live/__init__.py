"""An app in a window, edited while it runs: reloading, compiling in the background, and time travel."""
