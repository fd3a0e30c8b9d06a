"""The typed intermediate representation that every front end makes and every back end reads."""
