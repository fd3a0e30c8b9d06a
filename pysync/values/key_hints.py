"""Hints for a wrong name of a key or a button."""

from pysync.values.keys import constant_help as constant_help
from pysync.values.keys import member_help as member_help
