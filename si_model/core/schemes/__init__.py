"""The time schemes. Each family has its own type of step, and one plain function that reads as a formula."""
