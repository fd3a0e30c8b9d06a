"""The bodies of nodes: equations in any order, typed by going over them until nothing widens."""
