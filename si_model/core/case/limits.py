"""Sizes past which input is refused, set well above real use."""

LEVELS = 2_000
COLUMNS = 65_536
POINTS = 20_000_000  # levels × columns: a state of 1.3 GB
TERRAIN_POINTS = 1_000_000  # the same over terrain: about 2 GB of state and coefficients
GROUND_POINTS = 25_000_000  # of gridded ground, whose effective slope then takes about 2.5 GB
GROUND_HEIGHT = 1e5  # m
WIND = 300  # m/s
STAGES = 16
SOUND_STEPS = 100
STEPS = 1_000_000_000
SNAPSHOTS = 100_000
STORED_BYTES = 32 * 2**30  # snapshots written to a file
HELD_BYTES = 2 * 2**30  # snapshots of a run without a file
SWEEP_POINTS = 1_000_000

TEXT_BYTES = 64 * 2**20  # any text file; only a model listing comes near it
TABLE_BYTES = 16 * 2**20  # a table or namelist
TOML_BYTES = 2 * 2**20  # a case, or levels in TOML
TABLE_ROWS = 20_000  # of one sounding, or one list
FILE_ROWS = 250_000  # of a table, which may hold many soundings
SOUNDINGS = 20_000  # in one file
