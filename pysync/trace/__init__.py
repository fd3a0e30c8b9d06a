"""Chronograms: the streams of a node, tick by tick."""
