"""Tracks which lists a function may change.

Compiled lists are values, while Python's are shared. The two agree as long as nothing changes a list that can be seen
through a second name, so the checker refuses such a change: `b = a; a.append(1)` is an error. A list's *freshness*
counts its levels of nesting that have no name: 2 for `[[0], [1]]`, 1 for `[row, row]` and 0 for `row`.

A rule reaches `Ownership` as `cx.lists`, and the rules for loops also use `loops.py`. Rules report what happens
(`mark_*`, `note_*` and the context managers) and ask for checks (`require_*`). The only state outside this folder is
`Bound.owned` and `Bound.shared_at`, which differ between paths and so travel in `Env`.
"""
