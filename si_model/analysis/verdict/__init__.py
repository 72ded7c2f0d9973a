"""The verdict on a case: `judging.judge` finds it, `value` holds it, and `wording` says it."""
