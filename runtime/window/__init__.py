"""The GLFW window: opening it, reading its input and pacing its frames."""
