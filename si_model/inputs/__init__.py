"""Case files and the settings of real models, turned into a self-contained case."""
