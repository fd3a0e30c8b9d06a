"""What the runtime draws over the app's picture. Each part is a function from plain data to drawing items."""
