"""Which settings are stable, and what to change."""

# The settings that `advise` scans: each key's name in the results, and its symbol.
SCANNED = {
    "scheme.dt": ("dt", "Δt"),
    "wind.speed": ("wind_speed", "wind"),
    "reference.temperature": ("reference_temperature", "T*"),
    "reference.acoustic_temperature": ("acoustic_temperature", "Ta*"),
    "terrain.slope": ("slope", "slope"),
}
