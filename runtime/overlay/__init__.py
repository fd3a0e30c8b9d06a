"""The panels that the runtime draws over the app's picture, such as errors and the timeline. See `panels` first."""
