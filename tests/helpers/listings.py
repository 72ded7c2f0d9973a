"""A listing and a namelist of AROME."""

from helpers.levels import TEXTS

LISTING = TEXTS["listing"] + (
    " LELAM = T  EDELX = 1300.0  NDLON = 47  TSTEP = 50.0\n LNHDYN = T  NPDVAR = 2  NVDVAR = 4\n"
    " SITR = 350.0  SITRA = 100.0  SIPR = 0.9E+05\n LTWOTL = T  LNESC = T  LPC_FULL = T  NSITER = 1\n"
    " VESL = 0.05  REPS1 = 0.01  REPS2 = 0.01  LVERTFE = F  NDLNPR = 1\n"
    " LSLAG = T  XIDT = 0.0  BETADT = 1.0\n"
)
PROFILE, KEPT = [40, 9, 4, 2, 1.5, 1], [0.5, 0.8, 1, 1, 1, 1]
DAMPED = LISTING + (
    " RDAMPDIV = 20.  RDAMPT = 0.  RDAMPVD = 20.  RDAMPPD = 200.  REXPDH = 4.\n"
    " HDIRDIV = 200.  HDIRT = 0.  HDIRVD = 200.  HDIRPD = 2000.  LNSPONGE = T\n"
    f" * PDILEV:\n  {'  '.join(map(str, PROFILE))}\n"
    "ABSORBANT COEFFICIENT ON FULL LEVELS:\n LEV  ALTI (m) 1-RSPONGF  RSPONGF\n"
    + "".join(f" {n} {30000 / n:.1f} {1 - kept:.2f} {kept:.2f}\n" for n, kept in enumerate(KEPT, 1))
)
NAMELIST = """&NAMCT0 LELAM=.TRUE., LNHEE=.TRUE., LTWOTL=.TRUE., LSLAG=.TRUE., CNMEXP='a/b' /
&NAMDYNA NVDVAR=4, LNESC=.TRUE., LPC_FULL=.TRUE., NDLNPR=1 /
&NAMDYN SITR=350., SIPR=90000., NSITER=1, XIDT=0., RDAMPDIV=20., RDAMPVD=20., RDAMPT=0., RDAMPPD=0. /
&NAMRIP TSTEP=50. /
"""
