"""The rules for processes: generators that a scheduler resumes once a tick."""
