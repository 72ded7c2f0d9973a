"""The settings of IFS, ARPEGE, ALADIN and AROME. docs/import.md has their meanings."""
