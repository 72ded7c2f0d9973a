"""The steady mountain wave: the scheme's, and the exact one."""
