"""One module for each command. They import the compiler and GL only when they run."""
