"""Physical constants. docs/equations.md says whose they are."""

R = 287.0596736665907  # J/kg/K
CP = 3.5 * R
CV = 2.5 * R
CP_OVER_CV = CP / CV  # γ
GRAVITY = 9.80665  # m/s²
P00 = 101325.0  # Pa
