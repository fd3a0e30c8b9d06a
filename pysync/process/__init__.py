"""Processes: the functions that users call (`forms`), their stored state (`table`), and their compiler (`lower`)."""

from pysync.process.forms import (
    Process,
    alive,
    clone,
    freeze,
    inbox,
    kill,
    me,
    others,
    parent,
    peek,
    process,
    processes,
    send,
    spawn,
    wake,
)

__all__ = [
    "Process",
    "alive",
    "clone",
    "freeze",
    "inbox",
    "kill",
    "me",
    "others",
    "parent",
    "peek",
    "process",
    "processes",
    "send",
    "spawn",
    "wake",
]
