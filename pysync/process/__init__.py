"""Processes: generators that compile to resumable machines, and the scheduler that runs them inside a node."""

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
