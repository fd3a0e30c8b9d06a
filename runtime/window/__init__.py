"""The GLFW window: opening it, reading its input and keeping its pace."""
