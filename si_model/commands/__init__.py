"""The commands on a case. Each folder holds one command with its dataset, its words and its picture."""
